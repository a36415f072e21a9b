import { once } from 'node:events';
import http from 'node:http';
import { WebSocket, WebSocketServer } from 'ws';
import { checkSlots, describeRateLimiter, startScene, TRICKLE } from '#test/support/capacity.js';
import { clientOf } from '#test/support/gateway.js';
import { LOOPBACK, rawClient, serve, until, unusedPort } from '#test/support/net.js';
import { addRoute } from '#test/support/routes.js';

const HOUR_MS = 3_600_000;
const PATIENT = { timeout: HOUR_MS, callBackUri: '' };

const startHolding = ({ port }, prefix) => rawClient(port, `GET ${prefix}/hold HTTP/1.1\r\nHost: a\r\n\r\n`);

describe.each([1, 2])('limits with %d workers', (workers) => {
  let scene, gateway, upstream, apply, burst;

  beforeAll(async () => {
    scene = await startScene({ workers });
    ({ gateway, upstream, apply, burst } = scene);
  });

  describeRateLimiter(() => ({ scene }));

  it('a client that leaves frees its slot', async () => {
    const prefix = await apply('rateLimiter', { algorithmName: 'concurrent', burstCapacity: 1 });
    const { socket } = startHolding(gateway, prefix);
    await upstream.untilHeld(1);
    socket.resetAndDestroy();
    await until(() => gateway.http.get(`${prefix}/x`).expect(200));
    upstream.release();
  });

  it('hystrix has one semaphore', async () => {
    const handle = { ...PATIENT, maxConcurrentRequests: 3, requestVolumeThreshold: 1000 };
    await checkSlots(scene, await apply('hystrix', handle), 3, 500);
  });

  it('a hystrix pool queues, and refuses past its queue', async () => {
    const hystrixThreadPoolConfig = { coreSize: 1, maximumSize: 1, maxQueueSize: 2 };
    const prefix = await apply('hystrix', { ...PATIENT, executionIsolationStrategy: 0, hystrixThreadPoolConfig });
    const statusOf = async (end) => (await gateway.http.get(`${prefix}/${end}`)).status;
    const running = statusOf('hold');
    await upstream.untilHeld(1);

    const others = [statusOf('x'), statusOf('x'), statusOf('x')];
    expect(await Promise.race(others)).toBe(500);
    expect(upstream.callsTo(prefix)).toBe(1);

    upstream.release();
    expect(await running).toBe(200);
    expect((await Promise.all(others)).sort()).toStrictEqual([200, 200, 500]);
  });

  it('resilience4j has one budget, and refuses before the call', async () => {
    const prefix = await apply('resilience4j', { limitForPeriod: 5, limitRefreshPeriod: HOUR_MS });
    expect(await burst(`${prefix}/x`, 20)).toStrictEqual({ 200: 5, 429: 15 });
    expect(upstream.callsTo(prefix)).toBe(5);
  });

  it('sentinel has one set of slots', async () => {
    await checkSlots(scene, await apply('sentinel', { flowRuleGrade: 0, flowRuleCount: 3, fallbackUri: '' }), 3);
  });

  it('sentinel has one rate', async () => {
    const prefix = await apply('sentinel', { flowRuleCount: 3, fallbackUri: '' });
    const start = performance.now();
    const { 200: admitted } = await burst(`${prefix}/x`, 40);
    const seconds = Math.ceil((performance.now() - start) / 1000);
    expect(admitted).toBeGreaterThanOrEqual(3);
    expect(admitted).toBeLessThanOrEqual(3 * seconds);
  });

  it.each([
    ['resilience4j', { limitForPeriod: 1, limitRefreshPeriod: 100 }],
    ['sentinel', { flowRuleCount: 10, flowRuleControlBehavior: 2, flowRuleMaxQueueingTimeMs: 5000 }],
  ])('%s delays a request until its turn', async (plugin, handle) => {
    const prefix = await apply(plugin, handle);
    const start = performance.now();
    expect(await burst(`${prefix}/x`, 4)).toStrictEqual({ 200: 4 });
    expect(performance.now() - start).toBeGreaterThanOrEqual(290);
  });
});

describe('breakers, fallbacks and faults', () => {
  const CIRCUITS = {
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
  let gateway, upstream, apply, burst, metrics;

  beforeAll(async () => {
    metrics = clientOf(await unusedPort());
    const settings = {
      'shenyu.metrics.enabled': true,
      'shenyu.metrics.host': LOOPBACK,
      'shenyu.metrics.port': metrics.port,
    };
    ({ gateway, upstream, apply, burst } = await startScene({ settings }));
  });

  /** The status, followed by the Location or the body code if there is one. */
  async function outcome(path) {
    const { status, headers, body } = await gateway.http.get(path);
    return [status, headers.location ?? body.code].join(' ').trim();
  }

  async function outcomes(prefix, ...ends) {
    const seen = [];
    for (const end of ends) seen.push(await outcome(`${prefix}/${end}`));
    return seen;
  }

  const untilCounted = (series) => until(() => metrics.http.get('/metrics').expect(new RegExp(`^${series}`, 'm')));

  describe.each(Object.entries(CIRCUITS))('the circuit of %s', (plugin, circuit) => {
    it('opens on failed calls, spares the upstream, and counts its refusals', async () => {
      const prefix = await apply(plugin, circuit(HOUR_MS));
      const failed = plugin === 'sentinel' ? '500 500' : '500 -103';
      expect(await outcomes(prefix, 'reset', 'reset')).toStrictEqual([failed, failed]);

      const calls = upstream.callsTo(prefix);
      expect(await outcomes(prefix, 'a', 'b')).toStrictEqual(['500 -103', '500 -103']);
      expect(upstream.callsTo(prefix)).toBe(calls);
      await untilCounted(`shenyu_${plugin}_request_circuitbreaker_total [1-9]`);
    });

    it('closes after a good trial', async () => {
      const prefix = await apply(plugin, circuit(200));
      await outcomes(prefix, 'reset', 'reset');
      await until(async () => expect(await outcome(`${prefix}/x`)).toBe('200'));
      expect(await burst(`${prefix}/x`, 5)).toStrictEqual({ 200: 5 });
    });

    it("relays an upstream's 503, and sends an exception to its default fallback", async () => {
      const handle = { ...circuit(HOUR_MS), callBackUri: undefined, fallbackUri: undefined };
      const fallback = `302 /fallback/${plugin}`;
      const third = plugin === 'hystrix' ? '200' : fallback;
      expect(await outcomes(await apply(plugin, handle), 503, 503, 'x')).toStrictEqual(['503', '503', third]);
      expect(await outcomes(await apply(plugin, handle), 'reset')).toStrictEqual([fallback]);
    });

    it('is not opened by clients that leave', async () => {
      const prefix = await apply(plugin, circuit(HOUR_MS));
      const clients = [1, 2, 3].map(() => startHolding(gateway, prefix));
      await upstream.untilHeld(3);
      for (const { socket } of clients) socket.resetAndDestroy();
      await until(() => expect(upstream.seen.slice(-3).every(({ socket }) => socket.destroyed)).toBe(true));
      upstream.release();
      expect(await outcome(`${prefix}/x`)).toBe('200');
    });
  });

  it.each([
    ['hystrix', { callBackUri: '' }, '504 -104'],
    ['hystrix', { callBackUri: '/sorry?a=1' }, '302 /sorry?a=1'],
    ['hystrix', { callBackUri: 'fallback:/fallback/hystrix' }, '200 429'],
    ['hystrix', { callBackUri: 'fallback:/nowhere' }, '404 404'],
    ['resilience4j', { fallbackUri: '' }, '504 -104'],
    ['resilience4j', { fallbackUri: 'fallback:/fallback/resilience4j' }, '200 429'],
  ])('a timeout of %s with %j gets %s', async (plugin, handle, expected) => {
    const prefix = await apply(plugin, { timeout: 50, circuitEnable: 1, timeoutDuration: 50, ...handle });
    expect(await outcome(`${prefix}/hold`)).toBe(expected);
  });

  it('the deadline covers the body, and the broken transfer is a failure', async () => {
    const prefix = await apply('hystrix', { ...CIRCUITS.hystrix(HOUR_MS), timeout: 1000, requestVolumeThreshold: 1 });
    // On a slow machine the deadline may come before the head.
    expect(await outcome(`${prefix}/stall`).catch(({ code }) => code)).toMatch(/^(ECONNRESET|504 -104)$/);
    expect(await outcome(`${prefix}/x`)).toBe('500 -103');
  });

  it('a websocket outlives the deadline of its handshake', async () => {
    const server = http.createServer();
    new WebSocketServer({ server }).on('connection', (peer) => setTimeout(() => peer.close(4000), 2200));
    const prefix = await apply('hystrix', { timeout: 2000, callBackUri: '' });
    await addRoute(gateway, `${prefix}/**`, await serve(server), {}, { pluginName: 'websocket' });
    const [code] = await once(new WebSocket(`ws://${LOOPBACK}:${gateway.port}${prefix}/x`), 'close');
    expect(code).toBe(4000);
  });

  it.each([
    ['rateLimiter', { algorithmName: 'concurrent', burstCapacity: 0 }],
    ['sentinel', { flowRuleCount: 0, fallbackUri: '' }],
    ['resilience4j', { limitForPeriod: 1, limitRefreshPeriod: HOUR_MS }],
  ])("the refusals of %s are counted under ShenYu's name", async (plugin, handle) => {
    const { 429: refused } = await burst(`${await apply(plugin, handle)}/x`, 3);
    await untilCounted(`shenyu_${plugin.toLowerCase()}_request_restrict_total ${refused}$`);
  });

  it('a request for the fallback itself gets the direct error', async () => {
    const selector = { conditionList: [{ paramType: 'uri', operator: 'match', paramValue: '/loop/**' }] };
    await apply('sentinel', { flowRuleCount: 0, fallbackUri: '/loop/sorry' }, { selector });
    expect(await outcomes('/loop', 'x', 'sorry')).toStrictEqual(['302 /loop/sorry', '429 429']);
  });

  it.each([
    [{ algorithmName: '' }, '500 500'],
    [{ algorithmName: 'other' }, '400 400'],
    [{ keyResolverName: '' }, '500 500'],
    [{ keyResolverName: 'other' }, '400 400'],
  ])('rateLimiter answers a handle with %j as ShenYu does', async (handle, expected) => {
    const good = { algorithmName: 'tokenBucket', replenishRate: 1, burstCapacity: 1 };
    const prefix = await apply('rateLimiter', { ...good, ...handle });
    expect(await outcome(`${prefix}/x`)).toBe(expected);
  });

  it('without Redis answering, rateLimiter allows requests and says so once', async () => {
    const config = { url: `${LOOPBACK}:${await unusedPort()}`, password: 'hush-hush' };
    const handle = { algorithmName: 'tokenBucket', replenishRate: TRICKLE, burstCapacity: 1 };
    const prefix = await apply('rateLimiter', handle, { config });
    expect(await burst(`${prefix}/x`, 5)).toStrictEqual({ 200: 5 });
    await until(() => expect(gateway.output().match(/rateLimiter allows every request/g)).toHaveLength(1));
    expect(gateway.output()).not.toMatch(/hush-hush/);
  });
});
