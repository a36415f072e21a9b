// The upstream client with Debian's tinyproxy, and with key stores that Java's keytool wrote.
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { certificates } from '../support/certificates.js';
import { launch, tempFolder, untilServing } from '../support/gateway.js';
import { assertHeard, startClient, STRATEGIES } from '../support/http-client.js';
import { LOOPBACK, startUpstream, until, unusedPort } from '../support/net.js';
import { startTlsUpstream } from '../support/tls-upstream.js';
import { probe } from '#src/modules/upstream-check/probe.js';
import { Endpoint } from '#src/core/upstream/endpoint.js';
import { installDebianPackages } from './support/install.js';

installDebianPackages('tinyproxy-bin', 'default-jre-headless');

test('through tinyproxy', async () => {
  const port = await unusedPort();
  const conf = `Port ${port}\nListen ${LOOPBACK}\nBasicAuth gate letmein\nLogLevel Connect\n`;
  const dir = tempFolder({ 'tinyproxy.conf': conf, 'ca.pem': certificates().ca });
  const tinyproxy = launch('tinyproxy', ['-d', '-c', join(dir, 'tinyproxy.conf')]);
  await untilServing(tinyproxy, port, '/');
  const proxy = { host: LOOPBACK, port, username: 'gate', password: 'letmein' };
  const tunnelsTo = ({ address }) => tinyproxy.output().split(`CONNECT ${address} `).length - 1;

  for (const strategy of STRATEGIES) {
    const start = (more, ssl) =>
      startClient({
        strategy,
        dir,
        proxy: { ...proxy, ...more },
        ssl: { trustedX509Certificates: ['ca.pem'], ...ssl },
      });

    await t.test(`${strategy}: calls share a tunnel, and the credentials stop at the proxy`, async () => {
      const upstream = await startUpstream();
      const client = await start();
      for (let i = 0; i < 3; i++) assertHeard(await client.send(upstream), { text: 'A' });
      await until(() => expect(tunnelsTo(upstream)).toBe(1));
      expect(upstream.seen[0].headers['proxy-authorization']).toBeUndefined();
    });

    await t.test(`${strategy}: TLS and H2 run inside the tunnel`, async () => {
      const upstream = await startTlsUpstream();
      assertHeard(await (await start()).send(upstream), { text: /^1\.1/ });
      assertHeard(await (await start({}, { defaultConfigurationType: 'H2' })).send(upstream), { text: /^2\.0/ });
      await until(() => expect(tunnelsTo(upstream)).toBe(2));
    });

    await t.test(`${strategy}: a wrong password is refused, except for a host that is exempt`, async () => {
      const upstream = await startUpstream();
      const send = async (nonProxyHostsPattern) =>
        (await start({ password: 'wrong', nonProxyHostsPattern })).send(upstream);
      assertHeard(await send('127'), { failure: 'connect', message: /the forward proxy answered 40[17]/ });
      assertHeard(await send('localhost|127\\..*'), { text: 'A' });
    });
  }

  await t.test('a TCP probe asks the proxy for the upstream', async () => {
    const upstream = await startUpstream();
    const { dialer } = await startClient({ proxy });
    const check = () => probe(dialer, new Endpoint(new URL(upstream.url)), { timeoutMs: 20_000 });
    expect(await check()).toBeUndefined();
    upstream.stop();
    expect(await check()).toMatch(/the forward proxy answered 50\d/);
  });
});

const STORES = {
  'rsa.p12': { type: 'PKCS12', algorithm: 'RSA' },
  'ec.p12': { type: 'PKCS12', algorithm: 'EC' },
  'java8.p12': { type: 'PKCS12', algorithm: 'RSA', flags: ['-J-Dkeystore.pkcs12.legacy'] },
  'rsa.jks': { type: 'JKS', algorithm: 'RSA', keyPassword: 'another-secret' },
  'ec.jks': { type: 'JKS', algorithm: 'EC' },
};

for (const [file, { type, algorithm, flags = [], keyPassword }] of Object.entries(STORES)) {
  test(`mutual TLS with keytool's ${file}`, async () => {
    const dir = tempFolder({ 'ca.pem': certificates().ca });
    const store = ['-keystore', file, '-storetype', type, '-storepass', '123456', '-alias', 'gate', ...flags];
    const keytool = (...args) => promisify(execFile)('keytool', [...args, ...store], { cwd: dir });
    await keytool('-genkeypair', '-keyalg', algorithm, '-dname', 'CN=gate', '-keypass', keyPassword ?? '123456');
    await keytool('-exportcert', '-rfc', '-file', 'gate.pem');
    const ca = readFileSync(join(dir, 'gate.pem'));
    const upstream = await startTlsUpstream({ ca, requestCert: true, rejectUnauthorized: true });
    const ssl = {
      keyStoreType: type,
      keyStorePath: file,
      keyStorePassword: '123456',
      keyPassword,
      trustedX509Certificates: ['ca.pem'],
    };

    for (const strategy of STRATEGIES) {
      assertHeard(await (await startClient({ strategy, dir, ssl })).send(upstream), { text: '1.1 gate' });
    }
    await expect(startClient({ dir, ssl: { ...ssl, keyStorePassword: 'wrong' } })).rejects.toThrow(
      /keyStorePassword.* is wrong/,
    );
    if (keyPassword)
      await expect(startClient({ dir, ssl: { ...ssl, keyPassword: 'wrong' } })).rejects.toThrow(/keyPassword is wrong/);
  });
}
