import { createPrivateKey } from 'node:crypto';
import { once } from 'node:events';
import https from 'node:https';
import { join } from 'node:path';
import { WebSocket, WebSocketServer } from 'ws';
import { onCleanup } from '../support/cleanup.js';
import { certificates, createAuthority } from '../support/certificates.js';
import { head, TWO_WORKERS, under, untilClosed } from '../support/edge.js';
import { launch, MAIN, runCommand, tempFolder } from '../support/gateway.js';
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

function configFile(ssl, settings, files) {
  const config = {
    'server.address': LOOPBACK,
    'shenyu.netty.http.workerCount': 1,
    ...under('server.ssl', ssl),
    ...settings,
  };
  return join(tempFolder({ ...FILES, ...files, 'a.yml': config }), 'a.yml');
}

async function startSecure(ssl, more) {
  const respond = ({ url, headers }, response) =>
    response.end(url === '/large' ? Buffer.alloc(2 ** 23) : headers['x-forwarded-proto']);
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
  async function get(options) {
    const [response] = await once(https.get({ host: LOOPBACK, port, ca, agent: false, ...options }), 'response');
    return Buffer.concat(await response.toArray()).toString();
  }
  return { ...program, port, get, upstream };
}

test('HTTPS from PEM files, with two workers', async () => {
  const gateway = await startSecure(PEM, { ...TWO_WORKERS, 'yugate.limits.headersTimeoutMs': 3000 });

  await t.test('proxies, and tells the upstream the scheme', async () => {
    expect(await gateway.get()).toBe('https');
    expect(await gateway.get({ maxVersion: 'TLSv1.2' })).toBe('https');
    expect(await gateway.get({ path: '/large' })).toHaveLength(2 ** 23);
  });

  await t.test('relays a websocket', async () => {
    new WebSocketServer({ server: gateway.upstream.server }).on('connection', (socket) => socket.send('hello'));
    const socket = new WebSocket(`wss://${LOOPBACK}:${gateway.port}/ws`, { ca });
    expect(String((await once(socket, 'message'))[0])).toBe('hello');
    socket.terminate();
  });

  await t.test('closes plain HTTP and a handshake that stalls', async () => {
    const clients = [rawClient(gateway.port, head('GET /')), rawClient(gateway.port, '\x16\x03\x01')];
    await Promise.all(clients.map(untilClosed));
    expect(clients[0].text).not.toMatch(/HTTP/);
  });

  await t.test('drains an idle connection', async () => {
    const agent = new https.Agent({ keepAlive: true });
    onCleanup(() => agent.destroy());
    await gateway.get({ agent });
    expect(await gateway.stop('SIGTERM')).toBe(0);
    expect(gateway.output()).not.toMatch(/outlasted/);
  });
});

test('a PKCS12 store, client certificates and the protocol list', async () => {
  const { get } = await startSecure({
    ...{ keyStore: 'store.p12', keyStoreType: 'PKCS12', keyStorePassword: password },
    ...{ clientAuth: 'need', trustCertificate: 'ca.pem', enabledProtocols: 'TLSv1.3' },
  });
  const identity = ({ key, cert }) => ({ key, cert });
  expect(await get(identity(client))).toBe('https');
  await expect(get()).rejects.toThrow();
  await expect(get(identity(createAuthority('Other').issue('stranger')))).rejects.toThrow();
  await expect(get({ ...identity(client), maxVersion: 'TLSv1.2' })).rejects.toThrow();
});

test('an encrypted key, and clientAuth want', async () => {
  const ssl = {
    certificate: 'cert.pem',
    certificatePrivateKey: 'locked.pem',
    keyPassword: password,
    clientAuth: 'want',
  };
  expect(await (await startSecure(ssl)).get()).toBe('https');
});

test('enabled false serves plain HTTP', async () => {
  const { port } = await startSecure({ ...PEM, enabled: false });
  expect(await (await fetch(`http://${LOOPBACK}:${port}/`)).text()).toBe('http');
});

test('a wrong password stops the start, and is not shown', async () => {
  const file = configFile({ keyStore: 'store.p12', keyStorePassword: 'not-the-one' });
  const { code, output } = await runCommand(['--config', file]);
  expect(code).toBe(1);
  expect(output).toMatch(/server\.ssl\.keyStore.*keyStorePassword is wrong/);
  expect(output).not.toMatch(/not-the-one/);
});

test('each fault names its key', async () => {
  await import('reflect-metadata');
  const { ServerSslConfig } = await import('#src/modules/config/shared/server-ssl.config.js');
  const dir = tempFolder(FILES);
  const pem = { certificate: 'cert.pem', certificatePrivateKey: 'key.pem' };
  for (const [ssl, key, message] of [
    [{ enabled: true }, 'certificate', /must be set/],
    [{ bundle: 'web' }, 'bundle', /not supported/],
    [{ certificate: 'none.pem' }, 'certificate', /no such file/],
    [{ certificate: 'key.pem' }, 'certificate', /expected a certificate/],
    [{ certificate: 'cert.pem' }, 'certificate', /expected a private key/],
    [{ ...pem, certificatePrivateKey: 'locked.pem' }, 'certificatePrivateKey', /keyPassword/],
    [{ ...pem, certificatePrivateKey: 'other.pem' }, 'certificatePrivateKey', /does not belong/],
    [{ ...pem, clientAuth: 'need' }, 'clientAuth', /trustCertificate/],
    [{ ...pem, enabledProtocols: ['TLSv1'] }, 'enabledProtocols', /TLSv1.2/],
  ]) {
    const [fault] = Object.assign(new ServerSslConfig(), ssl).check({ resolvePath: (path) => join(dir, path) });
    expect(fault.key).toBe(key);
    expect(fault.message).toMatch(message);
  }
});
