import net from 'node:net';
import { needsTwoCpus, workerPids } from '../support/edge.js';
import { startGateway } from '../support/gateway.js';
import { startMeteredGateway } from '../support/metrics.js';
import { LOOPBACK, request, serve, startUpstream, until, unusedPort } from '../support/net.js';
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
    release: () => held.splice(0).forEach((it) => it.end()),
  };
}

test('metrics of one worker', async () => {
  const gateway = await startMeteredGateway({
    routes: { routes: [] },
    settings: {
      'shenyu.selectorMatchCache.cache.enabled': true,
      'shenyu.ruleMatchCache.cache.enabled': true,
      'shenyu.upstreamCheck.enabled': true,
      'shenyu.upstreamCheck.interval': 100,
      'shenyu.httpclient.pool.name': 'main',
    },
  });
  const upstream = await startEcho();

  await t.test("ShenYu's series without labels exist at 0, and the runtime's are off", async () => {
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

  await t.test('every path of its port but one gives the metrics', async () => {
    for (const path of ['/', '/metrics', '/any/other', '/yugate/status']) {
      const { headers, text } = await request(gateway.metricsPort, path);
      expect(headers['content-type']).toMatch(/^text\/plain;.*version=0\.0\.4/);
      expect(text).toMatch(/^shenyu_request_total 0$/m);
    }
    expect((await request(gateway.metricsPort, '/-/healthy')).text).toBe('Exporter is Healthy.');
  });

  await t.test('requests count by path, route, upstream and status; those that a filter answers do not', async () => {
    await addRoute(gateway, '/shop/**', upstream, {}, named('shop'));
    for (const path of ['/shop/1?q=1', '/shop/1', '/shop/503', '/metrics', '/actuator/health'])
      await gateway.send(path);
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

  await t.test('a call under way shows in the pool and in flight', async () => {
    const reply = gateway.send('/shop/hold');
    await until(() => expect(upstream.held).toHaveLength(1));
    const labels = { pool: 'main', upstream: upstream.url };
    const during = await gateway.scrape();
    expect(during.sum('yugate_pool_connections', { ...labels, state: 'active' })).toBe(1);
    expect(during.sum('yugate_upstream_requests_in_flight', { upstream: upstream.url })).toBe(1);
    upstream.release();
    await reply;
    const after = await gateway.scrape();
    expect(after.sum('yugate_pool_connections', { ...labels, state: 'active' })).toBe(0);
    expect(after.sum('yugate_pool_connections', { ...labels, state: 'idle' })).toBeGreaterThanOrEqual(1);
  });

  await t.test('a timeout is a throw, and its latency lands past the bounds that ShenYu has', async () => {
    await addRoute(gateway, '/slow/**', upstream, { timeout: 40 });
    const slow = async () => {
      const { sum } = await gateway.scrape();
      const bucket = (le) => sum('shenyu_execute_latency_millis_bucket', { le });
      return { thrown: sum('shenyu_request_throw_total'), late: bucket('60000.0') - bucket('25.0') };
    };
    const before = await slow();
    await gateway.send('/slow/hold');
    expect(await slow()).toStrictEqual({ thrown: before.thrown + 1, late: before.late + 1 });
  });

  await t.test("a limiter's refusal counts under ShenYu's name", async () => {
    const handle = { algorithmName: 'tokenBucket', replenishRate: 0.001, burstCapacity: 1 };
    await usePlugin(gateway, 'rateLimiter', '/shop/limited', handle);
    for (let i = 0; i < 3; i++) await gateway.send('/shop/limited');
    expect((await gateway.scrape()).sum('shenyu_ratelimiter_request_restrict_total')).toBe(2);
  });

  await t.test('an upstream that stops shows as unhealthy', async () => {
    const other = await startUpstream();
    await addRoute(gateway, '/other/**', other);
    const healthy = async () => (await gateway.scrape()).sum('yugate_upstream_healthy', { upstream: other.url });
    expect(await healthy()).toBe(1);
    other.stop();
    await until(async () => expect(await healthy()).toBe(0));
  });

  await t.test('rejected records, plugins that do not run, and the routes file', async () => {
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

test('metrics of two workers', needsTwoCpus, async () => {
  const refusing = await serve(net.createServer((socket) => socket.destroy()));
  const gateway = await startMeteredGateway({
    settings: {
      'shenyu.netty.http.workerCount': 2,
      'shenyu.metrics.props.jvm_enabled': true,
      'shenyu.sync.websocket.urls': `ws://${refusing.address}/websocket`,
      'yugate.metrics.maxPaths': 5,
      'yugate.metrics.maxRouteSeries': 2,
    },
  });
  const name = 'a"b\\c\n<script>店';
  await addRoute(gateway, '/**', await startEcho(), {}, named(name));
  const statuses = [200, 201, 202, 400, 404];
  for (let i = 0; i < 40; i++) await gateway.send(`/${i}/${statuses[i % 5]}`);
  await gateway.send(`/${'long'.repeat(1000)}`);

  await t.test('are summed, and no client can grow the number of series', async () => {
    const { sum, all, text } = await gateway.scrape();
    for (const total of ['shenyu_request_total', 'shenyu_request_type_total', 'yugate_requests_total']) {
      expect(sum(total), total).toBe(41);
    }
    expect(all('shenyu_request_type_total')).toHaveLength(6);
    expect(all('yugate_requests_total', { route: name })).toHaveLength(2);
    expect(sum('yugate_requests_total', { status: '404' })).toBe(8);
    expect(text).not.toMatch(/longlong/);
  });

  await t.test("jvm_enabled gives the Node runtime's", async () => {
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

  await t.test('no counter falls when a worker is replaced', async () => {
    const before = await gateway.scrape();
    const [pid] = await workerPids(gateway);
    process.kill(pid, 'SIGKILL');
    await until(async () => expect(await workerPids(gateway)).not.toContain(pid));
    await gateway.send('/0/200');
    const after = await gateway.scrape();
    expect(after.sum('shenyu_request_total')).toBe(42);
    expect(after.sum('yugate_requests_total')).toBe(42);
    expect(after.sum('process_cpu_seconds_total')).toBeGreaterThanOrEqual(before.sum('process_cpu_seconds_total'));
  });

  await t.test('a source that cannot be reached shows as disconnected', () =>
    until(async () => {
      const { sum } = await gateway.scrape();
      expect(sum('yugate_sync_state', { source: 'websocket', state: 'disconnected' })).toBe(1);
      expect(sum('yugate_sync_state', { source: 'websocket' })).toBe(1);
    }),
  );
});

test('a metrics port that is taken is logged, and the gateway serves', async () => {
  const taken = await startUpstream();
  const gateway = await startMeteredGateway({ settings: { 'shenyu.metrics.port': taken.port } });
  await until(() => expect(gateway.output()).toMatch(/The metrics listener failed: .*EADDRINUSE/));
  expect((await gateway.send('/actuator/health')).status).toBe(200);
  expect(await gateway.stop('SIGTERM')).toBe(0);
});

test('metrics that are off open no port', async () => {
  const port = await unusedPort();
  await startGateway({ settings: { 'shenyu.metrics.host': LOOPBACK, 'shenyu.metrics.port': port } });
  await expect(request(port, '/metrics')).rejects.toMatchObject({ code: 'ECONNREFUSED' });
});
