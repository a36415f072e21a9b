import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { setTimeout as delay } from 'node:timers/promises';
import { WebSocket, WebSocketServer } from 'ws';
import { onCleanup } from '../support/cleanup.js';
import { certificates } from '../support/certificates.js';
import { startGateway } from '../support/gateway.js';
import { LOOPBACK, serve, until, unusedPort } from '../support/net.js';
import { addRoute, usePlugin } from '../support/routes.js';

const STALL_LIMIT_MS = 50;

/** Echoes each message. `peers` are the upstream's ends, each with the `request` of its handshake. */
async function startEcho(options = {}, server = http.createServer()) {
  const peers = [];
  new WebSocketServer({ server, ...options }).on('connection', (peer, request) => {
    peers.push(Object.assign(peer, { request }));
    peer.on('message', (data, binary) => peer.send(data, { binary })).on('error', () => {});
  });
  return { peers, protocol: 'ws://', ...(await serve(server)) };
}

/** Resolves with the open websocket and the `messages` it has got, or with the `status` and `text` of a refusal. */
function connect({ port }, path, { protocols, ...options } = {}) {
  const client = Object.assign(new WebSocket(`ws://${LOOPBACK}:${port}${path}`, protocols, options), { messages: [] });
  onCleanup(() => client.terminate());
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

describe.each(['netty', 'webClient'])('websockets under %s', (strategy) => {
  let gateway;
  let routes = 0;

  /** Gives the path of a new route to these upstreams. */
  async function route(upstreams, handle) {
    const path = `/ws${routes++}`;
    await addRoute(gateway, `${path}/**`, upstreams, handle, { pluginName: 'websocket' });
    return path;
  }

  const reach = async (upstream, options) => connect(gateway, await route(upstream), options);

  beforeAll(async () => {
    const stallLimits = ['readTimeout', 'writeTimeout', 'readerIdleTime', 'writerIdleTime', 'allIdleTime'];
    gateway = await startGateway({
      settings: {
        'shenyu.httpclient.strategy': strategy,
        'shenyu.httpclient.pool': { type: 'FIXED', maxConnections: 1 },
        'shenyu.httpclient.ssl.trustedX509Certificates': 'ca.pem',
        ...Object.fromEntries(stallLimits.map((name) => [`shenyu.httpclient.${name}`, STALL_LIMIT_MS])),
      },
      files: { 'ca.pem': certificates().ca },
    });
  });

  it('the path, query and headers reach the upstream, which chooses the subprotocol', async () => {
    const upstream = await startEcho({ handleProtocols: () => 'second' });
    const path = `${await route(upstream)}/room?a=1&b=%2C`;
    const client = await connect(gateway, path, { protocols: ['first', 'second'], headers: { 'x-user': 'ann' } });

    const { url, headers } = upstream.peers[0].request;
    expect(client.protocol).toBe('second');
    expect(url).toBe(path);
    expect(headers).toMatchObject({ 'x-user': 'ann', host: upstream.address });
    expect(String(await echoed(client, '你好'))).toBe('你好');
  });

  it('a message that follows the handshake at once is not lost', async () => {
    const server = http.createServer().on('upgrade', (_, socket) => socket.cork());
    const upstream = await startEcho({}, server);
    server.on('upgrade', (_, socket) => {
      upstream.peers[0].send('hello');
      socket.uncork();
    });

    const client = await reach(upstream);

    await until(() => expect(client.messages.map(String)).toStrictEqual(['hello']));
  });

  it('large messages and pings pass', async () => {
    const upstream = await startEcho();
    const client = await reach(upstream);
    const large = randomBytes(12 * 1024 * 1024);

    expect(large.equals(await echoed(client, large))).toBe(true);

    upstream.peers[0].ping('there?');
    expect(String((await once(client, 'ping'))[0])).toBe('there?');
  });

  it('compression passes', async () => {
    const client = await reach(await startEcho({ perMessageDeflate: true }));

    expect(client.extensions).toBe('permessage-deflate');
    expect(await echoed(client, 'a'.repeat(5000))).toHaveLength(5000);
  });

  it('close codes and reasons pass both ways', async () => {
    const upstream = await startEcho();

    (await reach(upstream)).close(4001, 'from the client');
    expect(await closeOf(upstream.peers[0])).toBe('4001 from the client');

    const client = await reach(upstream);
    upstream.peers[1].close(1013, 'from the upstream');
    expect(await closeOf(client)).toBe('1013 from the upstream');
    await until(() => expect(upstream.sockets.size).toBe(0));
  });

  it('a reset on either side closes the other, and nothing stays in flight', async () => {
    const upstream = await startEcho();

    (await reach(upstream)).socket.resetAndDestroy();
    expect(await closeOf(upstream.peers[0])).toBe('1006 ');

    const client = await reach(upstream);
    upstream.peers[1].request.socket.resetAndDestroy();
    expect(await closeOf(client)).toBe('1006 ');

    await until(async () => {
      const { inFlight } = (await gateway.status()).upstreams.find(({ origin }) => origin === upstream.url);
      expect(inFlight).toBe(0);
      expect(upstream.sockets.size).toBe(0);
    });
  });

  it('a client that leaves during the handshake ends the upstream call', async () => {
    const upstream = await serve(
      http.createServer().on('upgrade', (_, socket) => socket.on('end', () => socket.end()).resume()),
    );
    const path = await route({ ...upstream, protocol: 'ws://' }, { timeout: 600_000 });
    const client = new WebSocket(`ws://${LOOPBACK}:${gateway.port}${path}`).on('error', () => {});
    await once(upstream.server, 'upgrade');

    client.terminate();

    await until(() => expect(upstream.sockets.size).toBe(0));
  });

  it("the upstream's refusal is relayed", async () => {
    const verifyClient = (_, decide) => decide(false, 403, 'members only', { 'x-why': 'policy' });

    const refusal = await reach(await startEcho({ verifyClient }));

    expect(refusal).toMatchObject({ status: 403, text: 'members only', headers: { 'x-why': 'policy' } });
  });

  it('no upstream is an error, not a 101', async () => {
    const dead = { address: `${LOOPBACK}:${await unusedPort()}`, protocol: 'ws://' };

    expect((await reach(dead)).status).toBe(500);
    expect(JSON.parse((await reach({ ...dead, status: false })).text).code).toBe(-119);
  });

  it('wss upstreams are verified', async () => {
    const secure = async ({ key, cert }) => ({
      ...(await startEcho({}, https.createServer({ key, cert }))),
      protocol: 'wss://',
    });

    const trusted = await reach(await secure(certificates().server));
    expect(String(await echoed(trusted, 'secret'))).toBe('secret');

    const misnamed = await reach(await secure(certificates().client));
    expect(misnamed.status).toBe(500);
  });

  it('guards and contextPath apply to the handshake', async () => {
    const upstream = await startEcho();
    const path = await route(upstream);
    await usePlugin(gateway, 'keyAuth', `${path}/**`, { keyName: 'x-key', key: 'open' });
    await usePlugin(gateway, 'contextPath', `${path}/**`, { contextPath: path });

    const refusal = await connect(gateway, `${path}/room`);
    expect(JSON.parse(refusal.text).code).toBe(401);
    expect(upstream.sockets.size).toBe(0);

    await connect(gateway, `${path}/room`, { headers: { 'x-key': 'open' } });
    expect(upstream.peers[0].request.url).toBe('/room');
  });

  it('websockets take no place in the pool, and no idle limit cuts them', async () => {
    const upstream = await startEcho();
    const clients = [await reach(upstream), await reach(upstream)];

    await delay(4 * STALL_LIMIT_MS);

    for (const client of clients) expect(String(await echoed(client, 'still here'))).toBe('still here');
  });
});
