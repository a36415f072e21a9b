import assert from 'node:assert/strict';
import { createPrivateKey } from 'node:crypto';
import { once } from 'node:events';
import https from 'node:https';
import { join } from 'node:path';
import { test } from 'node:test';
import { WebSocket, WebSocketServer } from 'ws';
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

function configFile(t, ssl, settings, files) {
  const config = {
    'server.address': LOOPBACK,
    'shenyu.netty.http.workerCount': 1,
    ...under('server.ssl', ssl),
    ...settings,
  };
  return join(tempFolder(t, { ...FILES, ...files, 'a.yml': config }), 'a.yml');
}

async function startSecure(t, ssl, more) {
  const respond = ({ url, headers }, response) =>
    response.end(url === '/large' ? Buffer.alloc(2 ** 23) : headers['x-forwarded-proto']);
  const upstream = await startUpstream(t, 'A', { respond });
  const port = await unusedPort();
  const settings = {
    'server.port': port,
    'yugate.routes.file': 'r.yml',
    'yugate.forwardedHeaders': true,
    'yugate.drain.delayMs': 0,
    ...more,
  };
  const routes = [{ path: '/**', upstreams: upstream.url, websocket: true, plugins: { divide: { timeout: 30_000 } } }];
  const program = launch(t, process.execPath, [
    MAIN,
    '--config',
    configFile(t, ssl, settings, { 'r.yml': { routes } }),
  ]);
  await until(() => assert.match(program.output(), /listening on/), 90_000);
  async function get(options) {
    const [response] = await once(https.get({ host: LOOPBACK, port, ca, agent: false, ...options }), 'response');
    return Buffer.concat(await response.toArray()).toString();
  }
  return { ...program, port, get, upstream };
}

test('HTTPS from PEM files, with two workers', async (t) => {
  const gateway = await startSecure(t, PEM, { ...TWO_WORKERS, 'yugate.limits.headersTimeoutMs': 3000 });

  await t.test('proxies, and tells the upstream the scheme', async () => {
    assert.equal(await gateway.get(), 'https');
    assert.equal(await gateway.get({ maxVersion: 'TLSv1.2' }), 'https');
    assert.equal((await gateway.get({ path: '/large' })).length, 2 ** 23);
  });

  await t.test('relays a websocket', async () => {
    new WebSocketServer({ server: gateway.upstream.server }).on('connection', (socket) => socket.send('hello'));
    const socket = new WebSocket(`wss://${LOOPBACK}:${gateway.port}/ws`, { ca });
    assert.equal(String((await once(socket, 'message'))[0]), 'hello');
    socket.terminate();
  });

  await t.test('closes plain HTTP and a handshake that stalls', async (t) => {
    const clients = [rawClient(t, gateway.port, head('GET /')), rawClient(t, gateway.port, '\x16\x03\x01')];
    await Promise.all(clients.map(untilClosed));
    assert.doesNotMatch(clients[0].text, /HTTP/);
  });

  await t.test('drains an idle connection', async (t) => {
    const agent = new https.Agent({ keepAlive: true });
    t.after(() => agent.destroy());
    await gateway.get({ agent });
    assert.equal(await gateway.stop('SIGTERM'), 0);
    assert.doesNotMatch(gateway.output(), /outlasted/);
  });
});

test('a PKCS12 store, client certificates and the protocol list', async (t) => {
  const { get } = await startSecure(t, {
    ...{ keyStore: 'store.p12', keyStoreType: 'PKCS12', keyStorePassword: password },
    ...{ clientAuth: 'need', trustCertificate: 'ca.pem', enabledProtocols: 'TLSv1.3' },
  });
  const identity = ({ key, cert }) => ({ key, cert });
  assert.equal(await get(identity(client)), 'https');
  await assert.rejects(get());
  await assert.rejects(get(identity(createAuthority('Other').issue('stranger'))));
  await assert.rejects(get({ ...identity(client), maxVersion: 'TLSv1.2' }));
});

test('an encrypted key, and clientAuth want', async (t) => {
  const ssl = {
    certificate: 'cert.pem',
    certificatePrivateKey: 'locked.pem',
    keyPassword: password,
    clientAuth: 'want',
  };
  assert.equal(await (await startSecure(t, ssl)).get(), 'https');
});

test('enabled false serves plain HTTP', async (t) => {
  const { port } = await startSecure(t, { ...PEM, enabled: false });
  assert.equal(await (await fetch(`http://${LOOPBACK}:${port}/`)).text(), 'http');
});

test('a wrong password stops the start, and is not shown', async (t) => {
  const file = configFile(t, { keyStore: 'store.p12', keyStorePassword: 'not-the-one' });
  const { code, output } = await runCommand(t, ['--config', file]);
  assert.equal(code, 1);
  assert.match(output, /server\.ssl\.keyStore.*keyStorePassword is wrong/);
  assert.doesNotMatch(output, /not-the-one/);
});

test('each fault names its key', async (t) => {
  await import('reflect-metadata');
  const { ServerSslConfig } = await import('#dist/modules/netty/tls/server-ssl.config.js');
  const dir = tempFolder(t, FILES);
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
    assert.equal(fault.key, key);
    assert.match(fault.message, message);
  }
});
