import assert from 'node:assert/strict';
import { once } from 'node:events';
import http from 'node:http';
import { test } from 'node:test';
import { WebSocket, WebSocketServer } from 'ws';
import { checkRateLimiter, checkSlots, startScene, TRICKLE } from '../support/capacity.js';
import { rawClient, request, serve, until, unusedPort } from '../support/net.js';
import { addRoute } from '../support/routes.js';

const HOUR_MS = 3_600_000;
const PATIENT = { timeout: HOUR_MS, callBackUri: '' };

for (const workers of [1, 2]) {
  test(`limits with ${workers} workers`, async (t) => {
    const scene = await startScene(t, { workers });
    const { gateway, upstream, apply, burst } = scene;

    await checkRateLimiter(t, scene);

    await t.test('a client that leaves frees its slot', async (t) => {
      const prefix = await apply('rateLimiter', { algorithmName: 'concurrent', burstCapacity: 1 });
      const { socket } = rawClient(t, gateway.port, `GET ${prefix}/hold HTTP/1.1\r\nHost: a\r\n\r\n`);
      await upstream.untilHeld(1);
      socket.resetAndDestroy();
      await until(async () => assert.deepEqual(await burst(`${prefix}/x`, 1), { 200: 1 }));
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
      assert.equal(await Promise.race(others), 500);
      assert.equal(upstream.callsTo(prefix), 1);
      upstream.release();
      await running;
      assert.deepEqual((await Promise.all(others)).sort(), [200, 200, 500]);
    });

    await t.test('resilience4j has one budget, and refuses before the call', async () => {
      const prefix = await apply('resilience4j', { limitForPeriod: 5, limitRefreshPeriod: HOUR_MS });
      assert.deepEqual(await burst(`${prefix}/x`, 20), { 200: 5, 429: 15 });
      assert.equal(upstream.callsTo(prefix), 5);
    });

    await t.test('sentinel has one set of slots', async () => {
      await checkSlots(scene, await apply('sentinel', { flowRuleGrade: 0, flowRuleCount: 3, fallbackUri: '' }), 3);
    });

    await t.test('sentinel has one rate', async () => {
      const prefix = await apply('sentinel', { flowRuleCount: 3, fallbackUri: '' });
      const start = performance.now();
      const admitted = (await burst(`${prefix}/x`, 40))[200];
      assert.ok(admitted >= 3 && admitted <= 3 * Math.ceil((performance.now() - start) / 1000), String(admitted));
    });

    for (const [plugin, handle] of [
      ['resilience4j', { limitForPeriod: 1, limitRefreshPeriod: 100 }],
      ['sentinel', { flowRuleCount: 10, flowRuleControlBehavior: 2, flowRuleMaxQueueingTimeMs: 5000 }],
    ]) {
      await t.test(`${plugin} delays a request until its turn`, async () => {
        const prefix = await apply(plugin, handle);
        const start = performance.now();
        assert.deepEqual(await burst(`${prefix}/x`, 4), { 200: 4 });
        assert.ok(performance.now() - start >= 290);
      });
    }
  });
}

test('breakers, fallbacks and faults', async (t) => {
  const metricsPort = await unusedPort();
  const settings = {
    'shenyu.metrics.enabled': true,
    'shenyu.metrics.host': '127.0.0.1',
    'shenyu.metrics.port': metricsPort,
  };
  const { gateway, upstream, apply, burst } = await startScene(t, { settings });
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
      assert.deepEqual(await outcomes(prefix, 'reset', 'reset'), [failed, failed]);
      const calls = upstream.callsTo(prefix);
      assert.deepEqual(await outcomes(prefix, 'a', 'b'), ['500 -103', '500 -103']);
      assert.equal(upstream.callsTo(prefix), calls);
    });

    await t.test(`${plugin} closes after a good trial`, async () => {
      const prefix = await apply(plugin, circuit(200));
      await outcomes(prefix, 'reset', 'reset');
      await until(async () => assert.equal(await outcome(`${prefix}/x`), '200'));
      assert.deepEqual(await burst(`${prefix}/x`, 5), { 200: 5 });
    });

    await t.test(`${plugin} relays an upstream's 503, and sends an exception to its default fallback`, async () => {
      const handle = { ...circuit(HOUR_MS), callBackUri: undefined, fallbackUri: undefined };
      const fallback = `302 /fallback/${plugin}`;
      const third = plugin === 'hystrix' ? '200' : fallback;
      assert.deepEqual(await outcomes(await apply(plugin, handle), 503, 503, 'x'), ['503', '503', third]);
      assert.deepEqual(await outcomes(await apply(plugin, handle), 'reset'), [fallback]);
    });

    await t.test(`clients that leave do not open ${plugin}`, async (t) => {
      const prefix = await apply(plugin, circuit(HOUR_MS));
      const clients = [1, 2, 3].map(() => rawClient(t, gateway.port, `GET ${prefix}/hold HTTP/1.1\r\nHost: a\r\n\r\n`));
      await upstream.untilHeld(3);
      for (const { socket } of clients) socket.resetAndDestroy();
      await until(() => assert.ok(upstream.seen.slice(-3).every(({ socket }) => socket.destroyed)));
      upstream.release();
      assert.equal(await outcome(`${prefix}/x`), '200');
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
      assert.equal(await outcome(`${prefix}/hold`), expected, JSON.stringify(handle));
    }
  });

  await t.test('the deadline covers the body, and the broken transfer is a failure', async () => {
    const prefix = await apply('hystrix', { ...circuits.hystrix(HOUR_MS), timeout: 1000, requestVolumeThreshold: 1 });
    await outcome(`${prefix}/stall`).then(
      // On a slow machine the deadline may come before the head.
      (early) => assert.equal(early, '504 -104'),
      ({ code }) => assert.equal(code, 'ECONNRESET'),
    );
    assert.equal(await outcome(`${prefix}/x`), '500 -103');
  });

  await t.test('a websocket outlives the deadline of its handshake', async (t) => {
    const server = http.createServer();
    new WebSocketServer({ server }).on('connection', (peer) => setTimeout(() => peer.close(4000), 2200));
    const prefix = await apply('hystrix', { timeout: 2000, callBackUri: '' });
    await addRoute(gateway, `${prefix}/**`, await serve(t, server), {}, { pluginName: 'websocket' });
    const [code] = await once(new WebSocket(`ws://127.0.0.1:${gateway.port}${prefix}/x`), 'close');
    assert.equal(code, 4000);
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
      await until(async () => assert.match(await counts(), series));
    }
    for (const plugin of Object.keys(circuits)) {
      assert.match(await counts(), new RegExp(`^shenyu_${plugin}_request_circuitbreaker_total [1-9]`, 'm'));
    }
  });

  await t.test('a request for the fallback itself gets the direct error', async () => {
    const selector = { conditionList: [{ paramType: 'uri', operator: 'match', paramValue: '/loop/**' }] };
    await apply('sentinel', { flowRuleCount: 0, fallbackUri: '/loop/sorry' }, { selector });
    assert.deepEqual(await outcomes('/loop', 'x', 'sorry'), ['302 /loop/sorry', '429 429']);
  });

  await t.test("rateLimiter answers a handle's blank and unknown names as ShenYu does", async () => {
    const good = { algorithmName: 'tokenBucket', replenishRate: 1, burstCapacity: 1 };
    for (const [handle, expected] of [
      [{ algorithmName: '' }, '500 500'],
      [{ algorithmName: 'other' }, '400 400'],
      [{ keyResolverName: '' }, '500 500'],
      [{ keyResolverName: 'other' }, '400 400'],
    ]) {
      assert.equal(await outcome(`${await apply('rateLimiter', { ...good, ...handle })}/x`), expected);
    }
  });

  await t.test('without Redis answering, rateLimiter allows requests and says so once', async () => {
    const config = { url: `127.0.0.1:${await unusedPort()}`, password: 'hush-hush' };
    const handle = { algorithmName: 'tokenBucket', replenishRate: TRICKLE, burstCapacity: 1 };
    assert.deepEqual(await burst(`${await apply('rateLimiter', handle, { config })}/x`, 5), { 200: 5 });
    await until(() => assert.equal(gateway.output().match(/rateLimiter allows every request/g).length, 1));
    assert.doesNotMatch(gateway.output(), /hush-hush/);
  });
});
