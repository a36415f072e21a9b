import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { test } from 'node:test';
import { setTimeout as delay } from 'node:timers/promises';
import { WebSocket, WebSocketServer } from 'ws';
import { certificates } from '../support/certificates.js';
import { startGateway } from '../support/gateway.js';
import { LOOPBACK, serve, until, unusedPort } from '../support/net.js';
import { addRoute, usePlugin } from '../support/routes.js';

const STALL_LIMIT_MS = 50;

/** Echoes each message. `peers` are the upstream's ends, each with the `request` of its handshake. */
async function startEcho(t, options = {}, server = http.createServer()) {
  const peers = [];
  new WebSocketServer({ server, ...options }).on('connection', (peer, request) => {
    peers.push(Object.assign(peer, { request }));
    peer.on('message', (data, binary) => peer.send(data, { binary })).on('error', () => {});
  });
  return { peers, protocol: 'ws://', ...(await serve(t, server)) };
}

/** Resolves with the open websocket and the `messages` it has got, or with the `status` and `text` of a refusal. */
function connect(t, { port }, path, { protocols, ...options } = {}) {
  const client = Object.assign(new WebSocket(`ws://${LOOPBACK}:${port}${path}`, protocols, options), { messages: [] });
  t.after(() => client.terminate());
  return new Promise((resolve, reject) => {
    client.on('message', (data) => client.messages.push(data));
    client.on('upgrade', ({ socket }) => (client.socket = socket));
    client.on('open', () => resolve(client)).on('error', reject);
    client.on('unexpected-response', async (_, response) => {
      const text = Buffer.concat(await response.toArray()).toString();
      resolve({ status: response.statusCode, headers: response.headers, text });
    });
  });
}

async function echoed(client, data) {
  client.send(data);
  return (await once(client, 'message'))[0];
}

const closeOf = async (end) => (await once(end, 'close')).map(String).join(' ');

for (const strategy of ['netty', 'webClient']) {
  test(`websockets under ${strategy}`, { timeout: 180_000 }, async (t) => {
    const { ca, server } = certificates();
    const stallLimits = ['readTimeout', 'writeTimeout', 'readerIdleTime', 'writerIdleTime', 'allIdleTime'];
    const gateway = await startGateway(t, {
      settings: {
        'shenyu.httpclient.strategy': strategy,
        'shenyu.httpclient.pool': { type: 'FIXED', maxConnections: 1 },
        'shenyu.httpclient.ssl.trustedX509Certificates': 'ca.pem',
        ...Object.fromEntries(stallLimits.map((name) => [`shenyu.httpclient.${name}`, STALL_LIMIT_MS])),
      },
      files: { 'ca.pem': ca },
    });
    let routes = 0;
    /** Gives the path of a new route to these upstreams. */
    async function route(upstreams, handle) {
      const path = `/ws${routes++}`;
      await addRoute(gateway, `${path}/**`, upstreams, handle, { pluginName: 'websocket' });
      return path;
    }
    const reach = async (t, upstream, options) => connect(t, gateway, await route(upstream), options);

    await t.test('the path, query and headers reach the upstream, which chooses the subprotocol', async (t) => {
      const upstream = await startEcho(t, { handleProtocols: () => 'second' });
      const path = `${await route(upstream)}/room?a=1&b=%2C`;
      const client = await connect(t, gateway, path, { protocols: ['first', 'second'], headers: { 'x-user': 'ann' } });
      const { url, headers } = upstream.peers[0].request;
      assert.deepEqual(
        [client.protocol, url, headers['x-user'], headers.host],
        ['second', path, 'ann', upstream.address],
      );
      assert.equal(String(await echoed(client, '你好')), '你好');
    });

    await t.test('a message that follows the handshake at once is not lost', async (t) => {
      const server = http.createServer().on('upgrade', (_, socket) => socket.cork());
      const upstream = await startEcho(t, {}, server);
      server.on('upgrade', (_, socket) => (upstream.peers[0].send('hello'), socket.uncork()));
      const client = await reach(t, upstream);
      await until(() => assert.deepEqual(client.messages.map(String), ['hello']));
    });

    await t.test('large messages, compression and pings pass', async (t) => {
      const upstream = await startEcho(t);
      const client = await reach(t, upstream);
      const large = randomBytes(12 * 1024 * 1024);
      assert.ok(large.equals(await echoed(client, large)));
      upstream.peers[0].ping('there?');
      assert.equal(String((await once(client, 'ping'))[0]), 'there?');
      const deflating = await reach(t, await startEcho(t, { perMessageDeflate: true }));
      assert.equal(deflating.extensions, 'permessage-deflate');
      assert.equal((await echoed(deflating, 'a'.repeat(5000))).length, 5000);
    });

    await t.test('close codes and reasons pass both ways', async (t) => {
      const upstream = await startEcho(t);
      (await reach(t, upstream)).close(4001, 'from the client');
      assert.equal(await closeOf(upstream.peers[0]), '4001 from the client');
      const client = await reach(t, upstream);
      upstream.peers[1].close(1013, 'from the upstream');
      assert.equal(await closeOf(client), '1013 from the upstream');
      await until(() => assert.equal(upstream.sockets.size, 0));
    });

    await t.test('a reset on either side closes the other, and nothing stays in flight', async (t) => {
      const upstream = await startEcho(t);
      (await reach(t, upstream)).socket.resetAndDestroy();
      assert.equal(await closeOf(upstream.peers[0]), '1006 ');
      const client = await reach(t, upstream);
      upstream.peers[1].request.socket.resetAndDestroy();
      assert.equal(await closeOf(client), '1006 ');
      await until(async () => {
        const { inFlight } = (await gateway.status()).upstreams.find(({ origin }) => origin === upstream.url);
        assert.deepEqual([inFlight, upstream.sockets.size], [0, 0]);
      });
    });

    await t.test('a client that leaves during the handshake ends the upstream call', async (t) => {
      const upstream = await serve(
        t,
        http.createServer().on('upgrade', (_, socket) => socket.on('end', () => socket.end()).resume()),
      );
      const path = await route({ ...upstream, protocol: 'ws://' }, { timeout: 600_000 });
      const client = new WebSocket(`ws://${LOOPBACK}:${gateway.port}${path}`).on('error', () => {});
      await once(upstream.server, 'upgrade');
      client.terminate();
      await until(() => assert.equal(upstream.sockets.size, 0));
    });

    await t.test("the upstream's refusal is relayed, and no upstream is an error, not a 101", async (t) => {
      const verifyClient = (_, decide) => decide(false, 403, 'members only', { 'x-why': 'policy' });
      const { status, text, headers } = await reach(t, await startEcho(t, { verifyClient }));
      assert.deepEqual([status, text, headers['x-why']], [403, 'members only', 'policy']);
      const dead = { address: `${LOOPBACK}:${await unusedPort()}`, protocol: 'ws://' };
      assert.equal((await reach(t, dead)).status, 500);
      assert.equal(JSON.parse((await reach(t, { ...dead, status: false })).text).code, -119);
    });

    await t.test('wss upstreams are verified', async (t) => {
      const secure = async ({ key, cert }) => ({
        ...(await startEcho(t, {}, https.createServer({ key, cert }))),
        protocol: 'wss://',
      });
      assert.equal(String(await echoed(await reach(t, await secure(server)), 'secret')), 'secret');
      assert.equal((await reach(t, await secure(certificates().client))).status, 500);
    });

    await t.test('guards and contextPath apply to the handshake', async (t) => {
      const upstream = await startEcho(t);
      const path = await route(upstream);
      await usePlugin(gateway, 'keyAuth', `${path}/**`, { keyName: 'x-key', key: 'open' });
      await usePlugin(gateway, 'contextPath', `${path}/**`, { contextPath: path });
      assert.equal(JSON.parse((await connect(t, gateway, `${path}/room`)).text).code, 401);
      assert.equal(upstream.sockets.size, 0);
      await connect(t, gateway, `${path}/room`, { headers: { 'x-key': 'open' } });
      assert.equal(upstream.peers[0].request.url, '/room');
    });

    await t.test('websockets take no place in the pool, and no idle limit cuts them', async (t) => {
      const upstream = await startEcho(t);
      const clients = [await reach(t, upstream), await reach(t, upstream)];
      await delay(4 * STALL_LIMIT_MS);
      for (const client of clients) assert.equal(String(await echoed(client, 'still here')), 'still here');
    });
  });
}
