import net from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { workerPids } from '../support/edge.js';
import { clientOf, startGateway } from '../support/gateway.js';
import { describeIf, HAS_TWO_CPUS } from '../support/jest/conditions.js';
import { startMeteredGateway } from '../support/metrics.js';
import { LOOPBACK, serve, startUpstream, until, unusedPort } from '../support/net.js';
import { reservePort } from '../support/ports.js';
import { addRoute, uri, usePlugin } from '../support/routes.js';

const named = (name) => ({ selector: { name } });

/** Answers with the status that ends the path, and holds `/hold` until `release` is called. */
async function startEcho() {
  const held = [];
  const respond = ({ url }, response) =>
    url.endsWith('/hold') ? held.push(response) : response.writeHead(Number(/\/(\d{3})$/.exec(url)?.[1] ?? 200)).end();
  return {
    ...(await startUpstream('A', { respond })),
    held,
    release: () => held.splice(0).forEach((response) => response.end()),
  };
}

describe('metrics of one worker', () => {
  let gateway, upstream;

  // The counters start at 0 only once, so the tests that expect totals come first.
  beforeAll(async () => {
    gateway = await startMeteredGateway({
      routes: { routes: [] },
      settings: {
        'shenyu.selectorMatchCache.cache.enabled': true,
        'shenyu.ruleMatchCache.cache.enabled': true,
        'shenyu.upstreamCheck.enabled': true,
        'shenyu.upstreamCheck.interval': 100,
        'shenyu.httpclient.pool.name': 'main',
      },
    });
    upstream = await startEcho();
    await addRoute(gateway, '/shop/**', upstream, {}, named('shop'));
  });

  it("ShenYu's series without labels exist at 0, and the runtime's are off", async () => {
    const { sum, all } = await gateway.scrape();
    const plugins = ['ratelimiter', 'sentinel', 'resilience4j'].map((name) => `${name}_request_restrict`);
    const breakers = ['sentinel', 'resilience4j', 'hystrix'].map((name) => `${name}_request_circuitbreaker`);
    for (const name of ['request', 'request_throw', ...plugins, ...breakers]) {
      expect(sum(`shenyu_${name}_total`), name).toBe(0);
      expect(sum(`shenyu_${name}_created`)).toBeGreaterThan(0);
    }
    expect(sum('shenyu_execute_latency_millis_count')).toBe(0);
    expect(all('process_cpu_seconds_total')).toStrictEqual([]);
  });

  it.each(['/', '/metrics', '/any/other', '/yugate/status'])('%s on their port gives the metrics', async (path) => {
    await gateway.exporter
      .get(path)
      .expect('content-type', /^text\/plain;.*version=0\.0\.4/)
      .expect(200, /^shenyu_request_total 0$/m);
  });

  it("/-/healthy on their port gives the exporter's health", async () => {
    await gateway.exporter.get('/-/healthy').expect(200, 'Exporter is Healthy.');
  });

  it('requests count by path, route, upstream and status; those that a filter answers do not', async () => {
    for (const path of ['/shop/1?q=1', '/shop/1', '/shop/503', '/metrics', '/actuator/health']) {
      await gateway.http.get(path);
    }
    const { sum } = await gateway.scrape();
    const shop = { route: 'shop', upstream: upstream.url };
    expect(sum('shenyu_request_total')).toBe(4);
    expect(sum('shenyu_request_throw_total')).toBe(0);
    expect(sum('shenyu_request_type_total', { path: '/shop/1', type: 'http' })).toBe(2);
    expect(sum('shenyu_execute_latency_millis_bucket', { le: '+Inf' })).toBe(4);
    expect(sum('yugate_requests_total', { ...shop, status: '200' })).toBe(2);
    expect(sum('yugate_requests_total', { ...shop, status: '503' })).toBe(1);
    expect(sum('yugate_request_duration_seconds_count', shop)).toBe(3);
    expect(sum('yugate_request_duration_seconds_sum', shop)).toBeGreaterThan(0);
    expect(sum('yugate_gateway_errors_total', { code: '-107' })).toBe(1);
    expect(sum('yugate_filtered_requests_total')).toBeGreaterThan(0);
    expect(sum('yugate_match_cache_lookups_total', { cache: 'selector', result: 'hit' })).toBeGreaterThanOrEqual(1);
    expect(sum('yugate_match_cache_lookups_total', { cache: 'selector', result: 'miss' })).toBeGreaterThanOrEqual(2);
  });

  it('a call under way shows in the pool and in flight', async () => {
    // supertest sends the request when `then` is called.
    const reply = gateway.http.get('/shop/hold').then(({ status }) => status);
    await until(() => expect(upstream.held).toHaveLength(1));
    const labels = { pool: 'main', upstream: upstream.url };
    const during = await gateway.scrape();
    expect(during.sum('yugate_pool_connections', { ...labels, state: 'active' })).toBe(1);
    expect(during.sum('yugate_upstream_requests_in_flight', { upstream: upstream.url })).toBe(1);
    upstream.release();
    expect(await reply).toBe(200);
    const after = await gateway.scrape();
    expect(after.sum('yugate_pool_connections', { ...labels, state: 'active' })).toBe(0);
    expect(after.sum('yugate_pool_connections', { ...labels, state: 'idle' })).toBeGreaterThanOrEqual(1);
  });

  it('a timeout is a throw, and its latency lands past the bounds that ShenYu has', async () => {
    await addRoute(gateway, '/slow/**', upstream, { timeout: 40 });
    const slow = async () => {
      const { sum } = await gateway.scrape();
      const bucket = (le) => sum('shenyu_execute_latency_millis_bucket', { le });
      return { thrown: sum('shenyu_request_throw_total'), late: bucket('60000.0') - bucket('25.0') };
    };
    const before = await slow();
    await gateway.http.get('/slow/hold');
    expect(await slow()).toStrictEqual({ thrown: before.thrown + 1, late: before.late + 1 });
  });

  it("a limiter's refusal counts under ShenYu's name", async () => {
    const handle = { algorithmName: 'tokenBucket', replenishRate: 0.001, burstCapacity: 1 };
    await usePlugin(gateway, 'rateLimiter', '/shop/limited', handle);
    for (let i = 0; i < 3; i++) await gateway.http.get('/shop/limited');
    expect((await gateway.scrape()).sum('shenyu_ratelimiter_request_restrict_total')).toBe(2);
  });

  it('an upstream that stops shows as unhealthy', async () => {
    const other = await startUpstream();
    await addRoute(gateway, '/other/**', other);
    const healthy = async () => (await gateway.scrape()).sum('yugate_upstream_healthy', { upstream: other.url });
    expect(await healthy()).toBe(1);
    other.stop();
    await until(async () => expect(await healthy()).toBe(0));
  });

  it('rejected records, plugins that do not run, and the routes file', async () => {
    expect((await gateway.scrape()).sum('yugate_rejected_records')).toBe(0);
    await addRoute(gateway, [uri('/bad/(', 'regex')], upstream);
    await usePlugin(gateway, 'oauth2', '/private/**', {});
    const { sum } = await gateway.scrape();
    expect(sum('yugate_rejected_records', { group: 'SELECTOR' })).toBe(1);
    expect(sum('yugate_plugins_not_running')).toBe(1);
    expect(sum('yugate_sync_stale', { source: 'file' })).toBe(0);
    expect(sum('yugate_sync_change_age_seconds', { source: 'file' })).toBeGreaterThan(0);
  });
});

describeIf(HAS_TWO_CPUS)('metrics of two workers', () => {
  const name = 'a"b\\c\n<script>店';
  let gateway;

  beforeAll(async () => {
    const refusing = await serve(net.createServer((socket) => socket.destroy()));
    gateway = await startMeteredGateway({
      settings: {
        'shenyu.netty.http.workerCount': 2,
        'shenyu.metrics.props.jvm_enabled': true,
        'shenyu.sync.websocket.urls': `ws://${refusing.address}/websocket`,
        'yugate.metrics.maxPaths': 5,
        'yugate.metrics.maxRouteSeries': 2,
      },
    });
    await addRoute(gateway, '/**', await startEcho(), {}, named(name));
    const statuses = [200, 201, 202, 400, 404];
    for (let i = 0; i < 40; i++) await gateway.http.get(`/${i}/${statuses[i % 5]}`);
    await gateway.http.get(`/${'long'.repeat(1000)}`);
  });

  it('are summed, and no client can grow the number of series', async () => {
    const { sum, all, text } = await gateway.scrape();
    for (const total of ['shenyu_request_total', 'shenyu_request_type_total', 'yugate_requests_total']) {
      expect(sum(total), total).toBe(41);
    }
    expect(all('shenyu_request_type_total')).toHaveLength(6);
    expect(all('yugate_requests_total', { route: name })).toHaveLength(2);
    expect(sum('yugate_requests_total', { status: '404' })).toBe(8);
    expect(text).not.toMatch(/longlong/);
  });

  it("jvm_enabled gives the Node runtime's", async () => {
    const { sum } = await gateway.scrape();
    for (const series of [
      'process_cpu_seconds_total',
      'process_resident_memory_bytes',
      'nodejs_heap_size_used_bytes',
    ]) {
      expect(sum(series), series).toBeGreaterThan(0);
    }
    expect(sum('nodejs_version_info', { version: process.version })).toBe(1);
  });

  it('no counter falls when a worker is replaced', async () => {
    const before = await gateway.scrape();
    const [pid] = await workerPids(gateway);
    process.kill(pid, 'SIGKILL');
    await until(async () => expect(await workerPids(gateway)).not.toContain(pid));
    await gateway.http.get('/0/200').expect(200);
    const after = await gateway.scrape();
    expect(after.sum('shenyu_request_total')).toBe(42);
    expect(after.sum('yugate_requests_total')).toBe(42);
    expect(after.sum('process_cpu_seconds_total')).toBeGreaterThanOrEqual(before.sum('process_cpu_seconds_total'));
  });

  it('a source that cannot be reached shows as disconnected', async () => {
    await until(async () => {
      const { sum } = await gateway.scrape();
      expect(sum('yugate_sync_state', { source: 'websocket', state: 'disconnected' })).toBe(1);
      expect(sum('yugate_sync_state', { source: 'websocket' })).toBe(1);
    });
  });
});

describe('the metrics port', () => {
  it('is logged when it is taken, and the gateway serves', async () => {
    const taken = await startUpstream();
    const gateway = await startMeteredGateway({ settings: { 'shenyu.metrics.port': taken.port } });
    await until(() => expect(gateway.output()).toMatch(/The metrics listener failed: .*EADDRINUSE/));
    await gateway.http.get('/actuator/health').expect(200);
    expect(await gateway.stop('SIGTERM')).toBe(0);
  });

  it('is opened once it is free, with one error in the log however long that takes', async () => {
    const port = await reservePort();
    const taken = await startUpstream('A', { port });
    const gateway = await startMeteredGateway({ settings: { 'shenyu.metrics.port': port } });
    expect((await gateway.status()).metrics).toMatchObject({
      port,
      listening: false,
      error: expect.stringMatching(/EADDRINUSE/),
    });
    // Long enough for another attempt to fail.
    await delay(1200);

    taken.stop();

    await until(async () =>
      expect((await gateway.status()).metrics).toStrictEqual({ host: LOOPBACK, port, listening: true }),
    );
    await clientOf(port)
      .http.get('/metrics')
      .expect(200, /shenyu_request_total/);
    expect(gateway.output().match(/The metrics listener failed/g)).toHaveLength(1);
  });

  it('is not opened when metrics are off', async () => {
    const port = await unusedPort();
    await startGateway({ settings: { 'shenyu.metrics.host': LOOPBACK, 'shenyu.metrics.port': port } });
    await expect(clientOf(port).http.get('/metrics')).rejects.toThrow(/ECONNREFUSED/);
  });
});
