// The upstream client with Debian's tinyproxy and nghttpd, and with key stores that Java's keytool wrote.
import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { Endpoint } from '#src/core/upstream/endpoint.js';
import { probe } from '#src/modules/upstream-check/probe.js';
import { certificates } from '../support/certificates.js';
import { launch, tempFolder, untilServing } from '../support/gateway.js';
import { startClient, STRATEGIES } from '../support/http-client.js';
import { LOOPBACK, startUpstream, until, unusedPort } from '../support/net.js';
import { startTlsUpstream } from '../support/tls-upstream.js';
import { installDebianPackages } from './support/install.js';

const INSTALL_MS = 600_000;

beforeAll(() => installDebianPackages('tinyproxy-bin', 'nghttp2-server', 'default-jre-headless'), INSTALL_MS);

describe('through tinyproxy', () => {
  let dir, tinyproxy, proxy;
  const tunnelsTo = ({ address }) => tinyproxy.output().split(`CONNECT ${address} `).length - 1;

  beforeAll(async () => {
    const port = await unusedPort();
    const conf = `Port ${port}\nListen ${LOOPBACK}\nBasicAuth gate letmein\nLogLevel Connect\n`;
    dir = tempFolder({ 'tinyproxy.conf': conf, 'ca.pem': certificates().ca });
    tinyproxy = launch('tinyproxy', ['-d', '-c', join(dir, 'tinyproxy.conf')]);
    await untilServing(tinyproxy, port, '/');
    proxy = { host: LOOPBACK, port, username: 'gate', password: 'letmein' };
  });

  describe.each(STRATEGIES)('%s', (strategy) => {
    const start = (settings = {}) =>
      startClient({
        strategy,
        dir,
        proxy: { ...proxy, ...settings.proxy },
        ssl: { trustedX509Certificates: ['ca.pem'], ...settings.ssl },
      });

    it('calls share a tunnel, and the credentials stop at the proxy', async () => {
      const upstream = await startUpstream();
      const client = await start();

      for (let i = 0; i < 3; i++) expect(await client.send(upstream)).toMatchObject({ text: 'A' });

      await until(() => expect(tunnelsTo(upstream)).toBe(1));
      expect(upstream.seen[0].headers['proxy-authorization']).toBeUndefined();
    });

    it('TLS and H2 run inside the tunnel', async () => {
      const upstream = await startTlsUpstream();
      const http1 = await start();
      const http2 = await start({ ssl: { defaultConfigurationType: 'H2' } });

      expect((await http1.send(upstream)).text).toMatch(/^1\.1/);
      expect((await http2.send(upstream)).text).toMatch(/^2\.0/);
      await until(() => expect(tunnelsTo(upstream)).toBe(2));
    });

    it('a wrong password is refused, except for a host that is exempt', async () => {
      const upstream = await startUpstream();
      const proxied = await start({ proxy: { password: 'wrong', nonProxyHostsPattern: '127' } });
      const exempt = await start({ proxy: { password: 'wrong', nonProxyHostsPattern: 'localhost|127\\..*' } });

      expect(await proxied.send(upstream)).toMatchObject({
        failure: 'connect',
        message: expect.stringMatching(/the forward proxy answered 40[17]/),
      });
      expect(await exempt.send(upstream)).toMatchObject({ text: 'A' });
    });
  });

  it('a TCP probe asks the proxy for the upstream', async () => {
    const upstream = await startUpstream();
    const { dialer } = await startClient({ proxy });
    const check = () => probe(dialer, new Endpoint(new URL(upstream.url)), { timeoutMs: 20_000 });
    expect(await check()).toBeUndefined();

    upstream.stop();

    expect(await check()).toMatch(/the forward proxy answered 50\d/);
  });
});

describe('h2c to nghttpd', () => {
  const page = randomBytes(500_000).toString('hex');
  const check = async (url, path) =>
    probe((await startClient()).dialer, new Endpoint(new URL(url)), { timeoutMs: 20_000, path });

  /** Its verbose output shows each frame, marked with the number of its connection. */
  async function startNghttpd(...flags) {
    const port = await unusedPort();
    const place = ['--address', LOOPBACK, '--htdocs', tempFolder({ 'page.txt': page })];
    const { output } = launch('/usr/sbin/nghttpd', ['--no-tls', '--verbose', ...place, ...flags, String(port)]);
    await until(() => expect(output()).toMatch(/listen/));
    return { url: `h2c://${LOOPBACK}:${port}`, output };
  }

  it.each(STRATEGIES)('under %s, calls share one connection, get trailers and reset nothing', async (strategy) => {
    const upstream = await startNghttpd('--trailer', 'sum: 1');
    const client = await startClient({ strategy });

    const replies = await Promise.all(Array.from({ length: 5 }, () => client.send(upstream, '/page.txt')));
    const missing = await client.send(upstream, '/missing');

    for (const { status, text, trailers } of replies) {
      expect([status, text === page, trailers]).toEqual([200, true, ['sum', '1']]);
    }
    expect(missing.status).toBe(404);
    await until(() => expect(upstream.output()).toMatch(/:path: \/missing/));
    expect(upstream.output()).toMatch(/:scheme: http\n/);
    expect(upstream.output()).not.toMatch(/\[id=2\]|RST_STREAM/);
  });

  it('an upload and its trailers arrive', async () => {
    const upstream = await startNghttpd('--echo-upload');
    const bytes = randomBytes(1_000_000);
    const request = { body: Readable.from([bytes]), trailers: ['sum', '2'], acceptsTrailers: true };

    const { body } = await (await startClient()).send(upstream, '/', request);

    expect(body.equals(bytes)).toBe(true);
    await until(() => expect(upstream.output()).toMatch(/te: trailers\n.*sum: 2\n/s));
  });

  it('a reply that ends before an endless upload is whole', async () => {
    const upstream = await startNghttpd('--early-response');
    const body = new Readable({ read: () => setImmediate(() => body.push(Buffer.alloc(1000))) });

    const { ended, text } = await (await startClient()).send(upstream, '/page.txt', { body });

    expect([ended, text === page]).toStrictEqual([true, true]);
  });

  it('a call that is given up is cancelled', async () => {
    const upstream = await startNghttpd();
    const heard = (await startClient()).open(upstream, '/page.txt', { pause: () => true });
    await until(() => expect(heard.status).toBe(200));

    heard.call.abort();

    await until(() => expect(upstream.output()).toMatch(/recv RST_STREAM.*\s+\(error_code=CANCEL/));
  });

  it('an HTTP probe passes only over HTTP/2, and on a path that exists', async () => {
    const { url } = await startNghttpd();

    expect(await check(url, '/page.txt')).toBeUndefined();
    expect(await check(url, '/missing')).toMatch(/answered with 404/);
    expect(await check(url.replace('h2c', 'http'), '/page.txt')).toBeDefined();
  });
});

describe.each([
  { file: 'rsa.p12', type: 'PKCS12', algorithm: 'RSA' },
  { file: 'ec.p12', type: 'PKCS12', algorithm: 'EC' },
  { file: 'java8.p12', type: 'PKCS12', algorithm: 'RSA', flags: ['-J-Dkeystore.pkcs12.legacy'] },
  { file: 'rsa.jks', type: 'JKS', algorithm: 'RSA', keyPassword: 'another-secret' },
  { file: 'ec.jks', type: 'JKS', algorithm: 'EC' },
])("keytool's $file", ({ file, type, algorithm, flags = [], keyPassword }) => {
  const ssl = {
    keyStoreType: type,
    keyStorePath: file,
    keyStorePassword: '123456',
    keyPassword,
    trustedX509Certificates: ['ca.pem'],
  };
  const passwords = keyPassword ? ['keyStorePassword', 'keyPassword'] : ['keyStorePassword'];
  const complaints = { keyStorePassword: /keyStorePassword.* is wrong/, keyPassword: /keyPassword is wrong/ };
  let dir, upstream;

  beforeAll(async () => {
    dir = tempFolder({ 'ca.pem': certificates().ca });
    const store = ['-keystore', file, '-storetype', type, '-storepass', '123456', '-alias', 'gate', ...flags];
    const keytool = (...args) => promisify(execFile)('keytool', [...args, ...store], { cwd: dir });
    await keytool('-genkeypair', '-keyalg', algorithm, '-dname', 'CN=gate', '-keypass', keyPassword ?? '123456');
    await keytool('-exportcert', '-rfc', '-file', 'gate.pem');
    const ca = readFileSync(join(dir, 'gate.pem'));
    upstream = await startTlsUpstream({ ca, requestCert: true, rejectUnauthorized: true });
  });

  it.each(STRATEGIES)('serves for mutual TLS under %s', async (strategy) => {
    const client = await startClient({ strategy, dir, ssl });

    expect(await client.send(upstream)).toMatchObject({ text: '1.1 gate' });
  });

  it.each(passwords)('does not open with a wrong %s', async (name) => {
    await expect(startClient({ dir, ssl: { ...ssl, [name]: 'wrong' } })).rejects.toThrow(complaints[name]);
  });
});
