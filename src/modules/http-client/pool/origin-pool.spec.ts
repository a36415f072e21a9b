import dns from 'node:dns';
import { once } from 'node:events';
import http from 'node:http';
import { setTimeout as delay } from 'node:timers/promises';
import { onCleanup } from '#test/support/cleanup.js';
import { assertHeard, OK, startClient, startRawUpstream, STRATEGIES } from '#test/support/http-client.js';
import { LOOPBACK, startUpstream, until } from '#test/support/net.js';

const connectionsOf = ({ seen }) => new Set(seen.map(({ socket }) => socket)).size;
const fixed = (more) => ({ pool: { type: 'FIXED', maxConnections: 2, ...more } });

/** Answers only when told to. */
async function startHolder() {
  const held = [];
  const upstream = await startUpstream('A', { respond: (_, response) => held.push(response) });
  return { ...upstream, held, holding: (count) => until(() => expect(held).toHaveLength(count)) };
}

const REUSE = [
  { settings: { keepAlive: true }, clientKeepsAlive: false, connections: 1 },
  { settings: { keepAlive: false }, clientKeepsAlive: false, connections: 3 },
  { settings: { keepAlive: false }, clientKeepsAlive: true, connections: 1 },
  { settings: { pool: { type: 'DISABLED' } }, clientKeepsAlive: true, connections: 3 },
  { settings: fixed(), clientKeepsAlive: false, connections: 1 },
];

describe.each(STRATEGIES)('OriginPool, with the %s strategy', (strategy) => {
  const start = (settings) => startClient({ strategy, ...settings });

  it.each(REUSE)('three calls share connections as set: %j', async ({ settings, clientKeepsAlive, connections }) => {
    const upstream = await startUpstream();
    const client = await start(settings);
    for (let i = 0; i < 3; i++) assertHeard(await client.send(upstream, '/', { clientKeepsAlive }), { text: 'A' });
    expect(connectionsOf(upstream)).toBe(connections);
    expect(upstream.seen[0].headers.connection).toBe(connections === 1 ? 'keep-alive' : 'close');
    await until(() => expect(upstream.sockets.size).toBe(connections === 1 ? 1 : 0));
  });

  it('ELASTIC grows past maxConnections', async () => {
    const upstream = await startHolder();
    const client = await start({ pool: { maxConnections: 2 } });
    const calls = Array.from({ length: 20 }, () => client.send(upstream));
    await upstream.holding(20);
    for (const response of upstream.held) response.end();
    await Promise.all(calls);
    assertHeard(client.usage(), { active: 0, idle: 20, waiting: 0 });
  });

  it('FIXED queues in order, and a call that leaves the queue is never sent', async () => {
    const upstream = await startHolder();
    const client = await start(fixed({ name: 'shop' }));
    const calls = ['/1', '/2', '/3', '/4', '/5'].map((path) => client.open(upstream, path));
    await upstream.holding(2);
    assertHeard(client.usage(), { pool: 'shop', active: 2, idle: 0, waiting: 3 });
    calls[3].call.abort();
    for (let i = 0; i < 4; i++) {
      await upstream.holding(Math.min(4, i + 2));
      upstream.held[i].end();
    }
    await calls[4].done;
    expect(upstream.seen.map(({ url }) => url).slice(2)).toStrictEqual(['/3', '/5']);
    expect(connectionsOf(upstream)).toBe(2);
  });

  it('FIXED refuses after acquireTimeout, or at once when its queue is full, and recovers', async () => {
    const upstream = await startHolder();
    const client = await start({ ...fixed({ name: 'shop', acquireTimeout: 50 }), limits: { waitingRequests: 1 } });
    const [first, , waits, refused] = Array.from({ length: 4 }, () => client.open(upstream));
    assertHeard(await refused.done, { failure: 'overloaded', message: /waitingRequests/ });
    assertHeard(await waits.done, { failure: 'overloaded', message: /pool shop.*acquireTimeout of 50 ms/ });
    await upstream.holding(2);
    first.call.abort();
    const next = client.send(upstream);
    await upstream.holding(3);
    upstream.held[2].end('free');
    assertHeard(await next, { text: 'free' });
  });

  it('FIXED stays within its size when calls pass over the idle connections', async () => {
    const upstream = await startUpstream();
    const client = await start(fixed());
    for (let i = 0; i < 6; i++) await client.send(upstream, '/', { fresh: true });
    await until(() => expect(upstream.sockets.size).toBe(2));
  });

  it('an abort frees the slot and the socket at any stage', async () => {
    const upstream = await startHolder();
    const client = await start(fixed({ maxConnections: 1 }));
    client.open(upstream).call.abort();
    for (const midBody of [false, true]) {
      const heard = client.open(upstream);
      await upstream.holding(1);
      const response = upstream.held.pop();
      if (midBody) await until(() => (response.write('.'), expect(heard.text).toBeTruthy()));
      heard.call.abort();
      await until(() => expect(upstream.sockets.size).toBe(0));
      assertHeard(heard, { ended: undefined, failure: undefined });
    }
    assertHeard(client.usage(), { active: 0, idle: 0, waiting: 0 });
  });

  describe.each(['maxIdleTime', 'maxLifeTime'])('%s', (limit) => {
    it('a connection past it takes no call, and a sweep closes it', async () => {
      const upstream = await startUpstream();
      const client = await start({ pool: { [limit]: 30 } });
      for (let i = 0; i < 2; i++) await client.send(upstream).then(() => delay(40));
      expect(connectionsOf(upstream)).toBe(2);
      client.pooled.sweep(() => true);
      expect(client.usage().idle).toBe(0);
      await until(() => expect(upstream.sockets.size).toBe(0));
    });

    it('never cuts a call', async () => {
      const upstream = await startHolder();
      const client = await start({ pool: { [limit]: 1 } });
      const call = client.send(upstream);
      await upstream.holding(1).then(() => delay(5));
      client.pooled.sweep(() => true);
      upstream.held[0].end('late');
      assertHeard(await call, { text: 'late' });
    });
  });

  it("a connection closes before the time in the upstream's Keep-Alive header", async () => {
    const upstream = await startRawUpstream((socket) =>
      socket.write(OK.replace('\r\n', '\r\nKeep-Alive: timeout=2\r\n')),
    );
    const client = await start();
    await client.send(upstream);
    await until(() => {
      client.pooled.sweep(() => true);
      expect(upstream.sockets.size).toBe(0);
    });
  });

  it('an idle connection that the upstream closes leaves the pool', async () => {
    const upstream = await startRawUpstream((socket) => socket.write(OK));
    const client = await start();
    await client.send(upstream);
    for (const socket of upstream.sockets) socket.end();
    await until(() => expect(client.usage().idle).toBe(0));
    assertHeard(await client.send(upstream, '/', { body: Buffer.from('x') }), { text: 'ok' });
  });

  it('the pool of an upstream that no route lists is dropped', async () => {
    const upstream = await startRawUpstream((socket) => socket.write(OK));
    const client = await start();
    await client.send(upstream);
    await until(() => (client.pooled.sweep(() => false), expect(client.usage()).toBeUndefined()));
    await until(() => expect(upstream.sockets.size).toBe(0));
  });

  it('a name keeps its addresses while the resolver is down, and follows a change', async () => {
    const first = await startUpstream();
    const second = http.createServer((_, response) => response.end('B')).listen(first.port, '127.0.0.2');
    await once(second, 'listening');
    onCleanup(() => second.close().closeAllConnections());
    let answer = async () => [{ address: LOOPBACK, family: 4 }];
    const lookup = jest.spyOn(dns.promises, 'lookup').mockImplementation(() => answer());
    const failing = (code) => () => Promise.reject(Object.assign(new Error(code), { code }));
    const client = await start();
    const afterRefresh = (expected, options) =>
      until(async () => {
        client.pooled.refreshNames();
        await delay(1);
        assertHeard(await client.send(`http://shop.test:${first.port}`, '/', options), expected);
      });

    await afterRefresh({ text: 'A' });
    await afterRefresh({ text: 'A' });
    expect(connectionsOf(first)).toBe(1);
    expect(lookup).toHaveBeenCalledTimes(2);
    answer = failing('EAI_AGAIN');
    await afterRefresh({ text: 'A' }, { fresh: true });
    answer = async () => [{ address: '127.0.0.2', family: 4 }];
    await afterRefresh({ text: 'B' });
    answer = failing('ENOTFOUND');
    await afterRefresh({ failure: 'connect', message: /ENOTFOUND/ });
  });
});
