import http from 'node:http';
import net from 'node:net';
import { startHoldingUpstream } from '../support/edge.js';
import { startGateway } from '../support/gateway.js';
import { STRATEGIES } from '../support/http-client.js';
import { serve, startUpstream, until } from '../support/net.js';
import { addRoute, clearRoutes, usePlugin } from '../support/routes.js';

const CURRENT = { retry: 1, timeout: 300 };
const FAILOVER = { ...CURRENT, retryStrategy: 'failover' };

/** Sends one request to two upstreams that never answer, and gives the status and the copies that they got. */
async function timeOut(gateway, method, handle, body = 'pay') {
  let copies = 0;
  const silent = () => serve(http.createServer(() => copies++));
  const upstreams = [await silent(), await silent()];
  await addRoute(gateway, '/**', upstreams, handle);
  const { status } = await gateway.sendRaw('/', { method, body });
  return { status, copies };
}

describe.each(STRATEGIES)('after a timeout under %s', (strategy) => {
  const settings = {
    'shenyu.httpclient.strategy': strategy,
    'shenyu.httpclient.responseTimeout': 300,
    'shenyu.httpclient.writeTimeout': 300,
    'shenyu.httpclient.ssl.handshakeTimeout': 1000,
    'shenyu.httpclient.pool': { type: 'FIXED', maxConnections: 1 },
    'yugate.limits.replayBytes': '32MB',
  };
  // More than the sockets' buffers take, so that the upload stalls.
  const STALLING_BODY = Buffer.alloc(24 * 2 ** 20);
  const SENT = [
    ["the rule's timeout", CURRENT, 408, 'pay'],
    ["the rule's timeout, with failover", FAILOVER, 504, 'pay'],
    ['responseTimeout', { ...CURRENT, timeout: undefined }, 408, 'pay'],
    ['writeTimeout', { ...CURRENT, timeout: 20_000 }, 408, STALLING_BODY],
  ];

  describe('by default', () => {
    let gateway;

    beforeAll(async () => {
      gateway = await startGateway({ settings });
    });

    beforeEach(() => clearRoutes(gateway).expect(200));

    it.each(SENT)('a POST is not sent again: %s', async (_, handle, status, body) => {
      expect(await timeOut(gateway, 'POST', handle, body)).toStrictEqual({ status, copies: 1 });
    });

    it.each([
      ['PATCH', 1],
      ['LOCK', 1],
      ['PUT', 2],
    ])('a %s is sent %d times', async (method, copies) => {
      expect(await timeOut(gateway, method, CURRENT)).toStrictEqual({ status: 408, copies });
    });

    it.each(['hystrix', 'resilience4j'])(
      'the deadline of %s sends a POST to the fallback after one attempt',
      async (plugin) => {
        await usePlugin(gateway, plugin, '/**', { timeout: 300, timeoutDuration: 300, circuitEnable: 1 });

        expect(await timeOut(gateway, 'POST', { retry: 3 })).toStrictEqual({ status: 302, copies: 1 });
      },
    );

    it.each([
      ["the rule's timeout", FAILOVER],
      ['handshakeTimeout', { retry: 1 }],
    ])('a POST that was still connecting at %s goes to another upstream', async (_, handle) => {
      let dials = 0;
      const mute = { ...(await serve(net.createServer(() => dials++))), protocol: 'https://' };
      const good = await startUpstream('B');
      await addRoute(gateway, '/**', [mute, good], handle);

      expect(await gateway.answer('/', { body: 'pay', headers: { 'specify-domain': mute.address } })).toBe('B');
      expect([dials, good.seen.length]).toStrictEqual([1, 1]);
    });

    it("a POST that was still in the pool's queue is tried again", async () => {
      const upstream = await startHoldingUpstream();
      await addRoute(gateway, '/hold', upstream);
      await addRoute(gateway, '/pay', upstream, { retry: 2, timeout: 50 });
      const holder = gateway.answer('/hold');
      await upstream.untilHolding(1);

      expect(await gateway.answer('/pay', { body: 'pay' })).toBe(408);
      await until(() => expect(gateway.output()).toMatch(/"path":"\/pay".*"attempts":3/));
      upstream.held[0].end();
      await holder;
    });
  });

  describe('with unsafeAfterTimeout', () => {
    let gateway;

    beforeAll(async () => {
      gateway = await startGateway({ settings: { ...settings, 'yugate.retry.unsafeAfterTimeout': true } });
    });

    beforeEach(() => clearRoutes(gateway).expect(200));

    it.each(SENT)('a POST is sent again: %s', async (_, handle, status, body) => {
      expect(await timeOut(gateway, 'POST', handle, body)).toStrictEqual({ status, copies: 2 });
    });
  });
});
