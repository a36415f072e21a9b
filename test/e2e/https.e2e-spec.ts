import { createPrivateKey } from 'node:crypto';
import { once } from 'node:events';
import https from 'node:https';
import { join } from 'node:path';
import supertest from 'supertest';
import { WebSocket, WebSocketServer } from 'ws';
import { ServerSslConfig } from '#src/modules/config/shared/server-ssl.config.js';
import { certificates, createAuthority } from '../support/certificates.js';
import { onCleanup } from '../support/cleanup.js';
import { head, TWO_WORKERS, under, untilClosed } from '../support/edge.js';
import { clientOf, launch, MAIN, runCommand, tempFolder } from '../support/gateway.js';
import { LOOPBACK, rawClient, startUpstream, until, unusedPort } from '../support/net.js';

const { ca, server, client, password } = certificates();
const encrypted = { type: 'pkcs8', format: 'pem', cipher: 'aes-128-cbc', passphrase: password };
const FILES = {
  'ca.pem': ca,
  'cert.pem': server.cert,
  'key.pem': server.key,
  'locked.pem': createPrivateKey(server.key).export(encrypted),
  'other.pem': client.key,
  'store.p12': server.pfx,
};
const PEM = { certificate: 'classpath:cert.pem', 'certificate-private-key': 'key.pem' };
const LARGE_BYTES = 2 ** 23;

function configFile(ssl, settings, files) {
  const config = {
    'server.address': LOOPBACK,
    'shenyu.netty.http.workerCount': 1,
    ...under('server.ssl', ssl),
    ...settings,
  };
  return join(tempFolder({ ...FILES, ...files, 'a.yml': config }), 'a.yml');
}

/** A gateway whose upstream answers with the scheme that it was told. `get` takes the options of an HTTPS agent. */
async function startSecure(ssl, more) {
  const respond = ({ url, headers }, response) =>
    response.end(url === '/large' ? Buffer.alloc(LARGE_BYTES) : headers['x-forwarded-proto']);
  const upstream = await startUpstream('A', { respond });
  const port = await unusedPort();
  const settings = {
    'server.port': port,
    'yugate.routes.file': 'r.yml',
    'yugate.forwardedHeaders': true,
    'yugate.drain.delayMs': 0,
    ...more,
  };
  const routes = [{ path: '/**', upstreams: upstream.url, websocket: true, plugins: { divide: { timeout: 30_000 } } }];
  const program = launch(process.execPath, [MAIN, '--config', configFile(ssl, settings, { 'r.yml': { routes } })]);
  await until(() => expect(program.output()).toMatch(/listening on/), 90_000);

  function get(path, options) {
    const agent = new https.Agent({ ca, ...options });
    onCleanup(() => agent.destroy());
    return supertest(`https://${LOOPBACK}:${port}`).get(path).agent(agent);
  }
  return { ...program, port, get, upstream };
}

describe('HTTPS from PEM files, with two workers', () => {
  let gateway;

  beforeAll(async () => {
    gateway = await startSecure(PEM, { ...TWO_WORKERS, 'yugate.limits.headersTimeoutMs': 3000 });
  });

  it('proxies, and tells the upstream the scheme', async () => {
    await gateway.get('/').expect(200, 'https');
    await gateway.get('/', { maxVersion: 'TLSv1.2' }).expect(200, 'https');
  });

  it('relays a large body', async () => {
    const { text } = await gateway.get('/large').expect(200);

    expect(text).toHaveLength(LARGE_BYTES);
  });

  it('relays a websocket', async () => {
    new WebSocketServer({ server: gateway.upstream.server }).on('connection', (socket) => socket.send('hello'));
    const socket = new WebSocket(`wss://${LOOPBACK}:${gateway.port}/ws`, { ca });
    onCleanup(() => socket.terminate());

    const [message] = await once(socket, 'message');

    expect(String(message)).toBe('hello');
  });

  it('closes plain HTTP and a handshake that stalls', async () => {
    const plain = rawClient(gateway.port, head('GET /'));
    const stalled = rawClient(gateway.port, '\x16\x03\x01');

    await Promise.all([untilClosed(plain), untilClosed(stalled)]);

    expect(plain.text).not.toMatch(/HTTP/);
  });

  // This stops the gateway, so it comes last.
  it('drains an idle connection', async () => {
    await gateway.get('/', { keepAlive: true }).expect('connection', 'keep-alive');

    expect(await gateway.stop('SIGTERM')).toBe(0);
    expect(gateway.output()).not.toMatch(/outlasted/);
  });
});

describe('a PKCS12 store, client certificates and the protocol list', () => {
  const identity = ({ key, cert }) => ({ key, cert });
  let gateway;

  beforeAll(async () => {
    gateway = await startSecure({
      keyStore: 'store.p12',
      keyStoreType: 'PKCS12',
      keyStorePassword: password,
      clientAuth: 'need',
      trustCertificate: 'ca.pem',
      enabledProtocols: 'TLSv1.3',
    });
  });

  it('serves a client with a trusted certificate', async () => {
    await gateway.get('/', identity(client)).expect(200, 'https');
  });

  it('refuses a client without a certificate', async () => {
    await expect(gateway.get('/')).rejects.toThrow();
  });

  it('refuses a certificate from another authority', async () => {
    const stranger = createAuthority('Other').issue('stranger');

    await expect(gateway.get('/', identity(stranger))).rejects.toThrow();
  });

  it('refuses a protocol that is not listed', async () => {
    await expect(gateway.get('/', { ...identity(client), maxVersion: 'TLSv1.2' })).rejects.toThrow();
  });
});

describe('server.ssl', () => {
  it('takes an encrypted key, and clientAuth want', async () => {
    const gateway = await startSecure({
      certificate: 'cert.pem',
      certificatePrivateKey: 'locked.pem',
      keyPassword: password,
      clientAuth: 'want',
    });

    await gateway.get('/').expect(200, 'https');
  });

  it('enabled false serves plain HTTP', async () => {
    const { port } = await startSecure({ ...PEM, enabled: false });

    await clientOf(port).http.get('/').expect(200, 'http');
  });

  it('a wrong password stops the start, and is not shown', async () => {
    const file = configFile({ keyStore: 'store.p12', keyStorePassword: 'not-the-one' });

    const { code, output } = await runCommand(['--config', file]);

    expect(code).toBe(1);
    expect(output).toMatch(/server\.ssl\.keyStore.*keyStorePassword is wrong/);
    expect(output).not.toMatch(/not-the-one/);
  });

  describe('each fault names its key', () => {
    const pem = { certificate: 'cert.pem', certificatePrivateKey: 'key.pem' };

    it.each([
      ['certificate', /must be set/, { enabled: true }],
      ['bundle', /not supported/, { bundle: 'web' }],
      ['certificate', /no such file/, { certificate: 'none.pem' }],
      ['certificate', /expected a certificate/, { certificate: 'key.pem' }],
      ['certificate', /expected a private key/, { certificate: 'cert.pem' }],
      ['certificatePrivateKey', /keyPassword/, { ...pem, certificatePrivateKey: 'locked.pem' }],
      ['certificatePrivateKey', /does not belong/, { ...pem, certificatePrivateKey: 'other.pem' }],
      ['clientAuth', /trustCertificate/, { ...pem, clientAuth: 'need' }],
      ['enabledProtocols', /TLSv1.2/, { ...pem, enabledProtocols: ['TLSv1'] }],
    ])('%s: %s', (key, message, ssl) => {
      const dir = tempFolder(FILES);

      const [fault] = Object.assign(new ServerSslConfig(), ssl).check({ resolvePath: (path) => join(dir, path) });

      expect(fault.key).toBe(key);
      expect(fault.message).toMatch(message);
    });
  });
});
