import { once } from 'node:events';
import http from 'node:http';
import { WebSocket, WebSocketServer } from 'ws';
import { checkRateLimiter, checkSlots, startScene, TRICKLE } from '../support/capacity.js';
import { rawClient, request, serve, until, unusedPort } from '../support/net.js';
import { addRoute } from '../support/routes.js';

const HOUR_MS = 3_600_000;
const PATIENT = { timeout: HOUR_MS, callBackUri: '' };

for (const workers of [1, 2]) {
  test(`limits with ${workers} workers`, async () => {
    const scene = await startScene({ workers });
    const { gateway, upstream, apply, burst } = scene;

    await checkRateLimiter(scene);

    await t.test('a client that leaves frees its slot', async () => {
      const prefix = await apply('rateLimiter', { algorithmName: 'concurrent', burstCapacity: 1 });
      const { socket } = rawClient(gateway.port, `GET ${prefix}/hold HTTP/1.1\r\nHost: a\r\n\r\n`);
      await upstream.untilHeld(1);
      socket.resetAndDestroy();
      await until(async () => expect(await burst(`${prefix}/x`, 1)).toStrictEqual({ 200: 1 }));
      upstream.release();
    });

    await t.test('hystrix has one semaphore', async () => {
      const handle = { ...PATIENT, maxConcurrentRequests: 3, requestVolumeThreshold: 1000 };
      await checkSlots(scene, await apply('hystrix', handle), 3, 500);
    });

    await t.test('a hystrix pool queues, and refuses past its queue', async () => {
      const hystrixThreadPoolConfig = { coreSize: 1, maximumSize: 1, maxQueueSize: 2 };
      const prefix = await apply('hystrix', { ...PATIENT, executionIsolationStrategy: 0, hystrixThreadPoolConfig });
      const running = gateway.send(`${prefix}/hold`);
      await upstream.untilHeld(1);
      const others = [1, 2, 3].map(async () => (await gateway.send(`${prefix}/x`)).status);
      expect(await Promise.race(others)).toBe(500);
      expect(upstream.callsTo(prefix)).toBe(1);
      upstream.release();
      await running;
      expect((await Promise.all(others)).sort()).toStrictEqual([200, 200, 500]);
    });

    await t.test('resilience4j has one budget, and refuses before the call', async () => {
      const prefix = await apply('resilience4j', { limitForPeriod: 5, limitRefreshPeriod: HOUR_MS });
      expect(await burst(`${prefix}/x`, 20)).toStrictEqual({ 200: 5, 429: 15 });
      expect(upstream.callsTo(prefix)).toBe(5);
    });

    await t.test('sentinel has one set of slots', async () => {
      await checkSlots(scene, await apply('sentinel', { flowRuleGrade: 0, flowRuleCount: 3, fallbackUri: '' }), 3);
    });

    await t.test('sentinel has one rate', async () => {
      const prefix = await apply('sentinel', { flowRuleCount: 3, fallbackUri: '' });
      const start = performance.now();
      const admitted = (await burst(`${prefix}/x`, 40))[200];
      expect(
        admitted >= 3 && admitted <= 3 * Math.ceil((performance.now() - start) / 1000),
        String(admitted),
      ).toBeTruthy();
    });

    for (const [plugin, handle] of [
      ['resilience4j', { limitForPeriod: 1, limitRefreshPeriod: 100 }],
      ['sentinel', { flowRuleCount: 10, flowRuleControlBehavior: 2, flowRuleMaxQueueingTimeMs: 5000 }],
    ]) {
      await t.test(`${plugin} delays a request until its turn`, async () => {
        const prefix = await apply(plugin, handle);
        const start = performance.now();
        expect(await burst(`${prefix}/x`, 4)).toStrictEqual({ 200: 4 });
        expect(performance.now() - start).toBeGreaterThanOrEqual(290);
      });
    }
  });
}

test('breakers, fallbacks and faults', async () => {
  const metricsPort = await unusedPort();
  const settings = {
    'shenyu.metrics.enabled': true,
    'shenyu.metrics.host': '127.0.0.1',
    'shenyu.metrics.port': metricsPort,
  };
  const { gateway, upstream, apply, burst } = await startScene({ settings });
  const outcome = async (path) => {
    const { status, headers, json } = await gateway.send(path);
    return [status, headers.location ?? json?.code].join(' ').trim();
  };
  const outcomes = async (prefix, ...ends) => {
    const seen = [];
    for (const end of ends) seen.push(await outcome(`${prefix}/${end}`));
    return seen;
  };
  const circuits = {
    hystrix: (openMs) => ({ ...PATIENT, requestVolumeThreshold: 2, sleepWindowInMilliseconds: openMs }),
    resilience4j: (openMs) => ({
      circuitEnable: 1,
      slidingWindowSize: 2,
      waitIntervalFunctionInOpenState: openMs,
      permittedNumberOfCallsInHalfOpenState: 1,
      fallbackUri: '',
    }),
    sentinel: (openMs) => ({
      flowRuleEnable: 0,
      degradeRuleGrade: 2,
      degradeRuleCount: 1,
      degradeRuleMinRequestAmount: 2,
      degradeRuleStatIntervals: 600,
      degradeRuleTimeWindow: openMs / 1000,
      fallbackUri: '',
    }),
  };

  for (const [plugin, circuit] of Object.entries(circuits)) {
    await t.test(`${plugin} opens on failed calls, and spares the upstream`, async () => {
      const prefix = await apply(plugin, circuit(HOUR_MS));
      const failed = plugin === 'sentinel' ? '500 500' : '500 -103';
      expect(await outcomes(prefix, 'reset', 'reset')).toStrictEqual([failed, failed]);
      const calls = upstream.callsTo(prefix);
      expect(await outcomes(prefix, 'a', 'b')).toStrictEqual(['500 -103', '500 -103']);
      expect(upstream.callsTo(prefix)).toBe(calls);
    });

    await t.test(`${plugin} closes after a good trial`, async () => {
      const prefix = await apply(plugin, circuit(200));
      await outcomes(prefix, 'reset', 'reset');
      await until(async () => expect(await outcome(`${prefix}/x`)).toBe('200'));
      expect(await burst(`${prefix}/x`, 5)).toStrictEqual({ 200: 5 });
    });

    await t.test(`${plugin} relays an upstream's 503, and sends an exception to its default fallback`, async () => {
      const handle = { ...circuit(HOUR_MS), callBackUri: undefined, fallbackUri: undefined };
      const fallback = `302 /fallback/${plugin}`;
      const third = plugin === 'hystrix' ? '200' : fallback;
      expect(await outcomes(await apply(plugin, handle), 503, 503, 'x')).toStrictEqual(['503', '503', third]);
      expect(await outcomes(await apply(plugin, handle), 'reset')).toStrictEqual([fallback]);
    });

    await t.test(`clients that leave do not open ${plugin}`, async () => {
      const prefix = await apply(plugin, circuit(HOUR_MS));
      const clients = [1, 2, 3].map(() => rawClient(gateway.port, `GET ${prefix}/hold HTTP/1.1\r\nHost: a\r\n\r\n`));
      await upstream.untilHeld(3);
      for (const { socket } of clients) socket.resetAndDestroy();
      await until(() => expect(upstream.seen.slice(-3).every(({ socket }) => socket.destroyed)).toBeTruthy());
      upstream.release();
      expect(await outcome(`${prefix}/x`)).toBe('200');
    });
  }

  await t.test('a timeout gets each kind of fallback', async () => {
    for (const [plugin, handle, expected] of [
      ['hystrix', { callBackUri: '' }, '504 -104'],
      ['hystrix', { callBackUri: '/sorry?a=1' }, '302 /sorry?a=1'],
      ['hystrix', { callBackUri: 'fallback:/fallback/hystrix' }, '200 429'],
      ['hystrix', { callBackUri: 'fallback:/nowhere' }, '404 404'],
      ['resilience4j', { fallbackUri: '' }, '504 -104'],
      ['resilience4j', { fallbackUri: 'fallback:/fallback/resilience4j' }, '200 429'],
    ]) {
      const prefix = await apply(plugin, { timeout: 50, circuitEnable: 1, timeoutDuration: 50, ...handle });
      expect(await outcome(`${prefix}/hold`), JSON.stringify(handle)).toBe(expected);
    }
  });

  await t.test('the deadline covers the body, and the broken transfer is a failure', async () => {
    const prefix = await apply('hystrix', { ...circuits.hystrix(HOUR_MS), timeout: 1000, requestVolumeThreshold: 1 });
    await outcome(`${prefix}/stall`).then(
      // On a slow machine the deadline may come before the head.
      (early) => expect(early).toBe('504 -104'),
      ({ code }) => expect(code).toBe('ECONNRESET'),
    );
    expect(await outcome(`${prefix}/x`)).toBe('500 -103');
  });

  await t.test('a websocket outlives the deadline of its handshake', async () => {
    const server = http.createServer();
    new WebSocketServer({ server }).on('connection', (peer) => setTimeout(() => peer.close(4000), 2200));
    const prefix = await apply('hystrix', { timeout: 2000, callBackUri: '' });
    await addRoute(gateway, `${prefix}/**`, await serve(server), {}, { pluginName: 'websocket' });
    const [code] = await once(new WebSocket(`ws://127.0.0.1:${gateway.port}${prefix}/x`), 'close');
    expect(code).toBe(4000);
  });

  await t.test("refusals are counted under ShenYu's names", async () => {
    const counts = async () => (await request(metricsPort, '/metrics')).text;
    for (const [plugin, handle] of [
      ['rateLimiter', { algorithmName: 'concurrent', burstCapacity: 0 }],
      ['sentinel', { flowRuleCount: 0, fallbackUri: '' }],
      ['resilience4j', { limitForPeriod: 1, limitRefreshPeriod: HOUR_MS }],
    ]) {
      const { 429: refused } = await burst(`${await apply(plugin, handle)}/x`, 3);
      const series = new RegExp(`^shenyu_${plugin.toLowerCase()}_request_restrict_total ${refused}$`, 'm');
      await until(async () => expect(await counts()).toMatch(series));
    }
    for (const plugin of Object.keys(circuits)) {
      expect(await counts()).toMatch(new RegExp(`^shenyu_${plugin}_request_circuitbreaker_total [1-9]`, 'm'));
    }
  });

  await t.test('a request for the fallback itself gets the direct error', async () => {
    const selector = { conditionList: [{ paramType: 'uri', operator: 'match', paramValue: '/loop/**' }] };
    await apply('sentinel', { flowRuleCount: 0, fallbackUri: '/loop/sorry' }, { selector });
    expect(await outcomes('/loop', 'x', 'sorry')).toStrictEqual(['302 /loop/sorry', '429 429']);
  });

  await t.test("rateLimiter answers a handle's blank and unknown names as ShenYu does", async () => {
    const good = { algorithmName: 'tokenBucket', replenishRate: 1, burstCapacity: 1 };
    for (const [handle, expected] of [
      [{ algorithmName: '' }, '500 500'],
      [{ algorithmName: 'other' }, '400 400'],
      [{ keyResolverName: '' }, '500 500'],
      [{ keyResolverName: 'other' }, '400 400'],
    ]) {
      expect(await outcome(`${await apply('rateLimiter', { ...good, ...handle })}/x`)).toBe(expected);
    }
  });

  await t.test('without Redis answering, rateLimiter allows requests and says so once', async () => {
    const config = { url: `127.0.0.1:${await unusedPort()}`, password: 'hush-hush' };
    const handle = { algorithmName: 'tokenBucket', replenishRate: TRICKLE, burstCapacity: 1 };
    expect(await burst(`${await apply('rateLimiter', handle, { config })}/x`, 5)).toStrictEqual({ 200: 5 });
    await until(() => expect(gateway.output().match(/rateLimiter allows every request/g)).toHaveLength(1));
    expect(gateway.output()).not.toMatch(/hush-hush/);
  });
});
