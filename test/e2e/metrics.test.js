import assert from 'node:assert/strict';
import net from 'node:net';
import { test } from 'node:test';
import { needsTwoCpus, workerPids } from '../support/edge.js';
import { startGateway } from '../support/gateway.js';
import { startMeteredGateway } from '../support/metrics.js';
import { LOOPBACK, request, serve, startUpstream, until, unusedPort } from '../support/net.js';
import { addRoute, uri, usePlugin } from '../support/routes.js';

const named = (name) => ({ selector: { name } });

/** Answers with the status that ends the path, and holds `/hold` until `release` is called. */
async function startEcho(t) {
  const held = [];
  const respond = ({ url }, response) =>
    url.endsWith('/hold') ? held.push(response) : response.writeHead(Number(/\/(\d{3})$/.exec(url)?.[1] ?? 200)).end();
  return {
    ...(await startUpstream(t, 'A', { respond })),
    held,
    release: () => held.splice(0).forEach((it) => it.end()),
  };
}

test('metrics of one worker', async (t) => {
  const gateway = await startMeteredGateway(t, {
    routes: { routes: [] },
    settings: {
      'shenyu.selectorMatchCache.cache.enabled': true,
      'shenyu.ruleMatchCache.cache.enabled': true,
      'shenyu.upstreamCheck.enabled': true,
      'shenyu.upstreamCheck.interval': 100,
      'shenyu.httpclient.pool.name': 'main',
    },
  });
  const upstream = await startEcho(t);

  await t.test("ShenYu's series without labels exist at 0, and the runtime's are off", async () => {
    const { sum, all } = await gateway.scrape();
    const plugins = ['ratelimiter', 'sentinel', 'resilience4j'].map((name) => `${name}_request_restrict`);
    const breakers = ['sentinel', 'resilience4j', 'hystrix'].map((name) => `${name}_request_circuitbreaker`);
    for (const name of ['request', 'request_throw', ...plugins, ...breakers]) {
      assert.equal(sum(`shenyu_${name}_total`), 0, name);
      assert.ok(sum(`shenyu_${name}_created`) > 0);
    }
    assert.equal(sum('shenyu_execute_latency_millis_count'), 0);
    assert.deepEqual(all('process_cpu_seconds_total'), []);
  });

  await t.test('every path of its port but one gives the metrics', async () => {
    for (const path of ['/', '/metrics', '/any/other', '/yugate/status']) {
      const { headers, text } = await request(gateway.metricsPort, path);
      assert.match(headers['content-type'], /^text\/plain;.*version=0\.0\.4/);
      assert.match(text, /^shenyu_request_total 0$/m);
    }
    assert.equal((await request(gateway.metricsPort, '/-/healthy')).text, 'Exporter is Healthy.');
  });

  await t.test('requests count by path, route, upstream and status; those that a filter answers do not', async () => {
    await addRoute(gateway, '/shop/**', upstream, {}, named('shop'));
    for (const path of ['/shop/1?q=1', '/shop/1', '/shop/503', '/metrics', '/actuator/health'])
      await gateway.send(path);
    const { sum } = await gateway.scrape();
    const shop = { route: 'shop', upstream: upstream.url };
    assert.equal(sum('shenyu_request_total'), 4);
    assert.equal(sum('shenyu_request_throw_total'), 0);
    assert.equal(sum('shenyu_request_type_total', { path: '/shop/1', type: 'http' }), 2);
    assert.equal(sum('shenyu_execute_latency_millis_bucket', { le: '+Inf' }), 4);
    assert.equal(sum('yugate_requests_total', { ...shop, status: '200' }), 2);
    assert.equal(sum('yugate_requests_total', { ...shop, status: '503' }), 1);
    assert.equal(sum('yugate_request_duration_seconds_count', shop), 3);
    assert.ok(sum('yugate_request_duration_seconds_sum', shop) > 0);
    assert.equal(sum('yugate_gateway_errors_total', { code: '-107' }), 1);
    assert.ok(sum('yugate_filtered_requests_total') > 0);
    assert.ok(sum('yugate_match_cache_lookups_total', { cache: 'selector', result: 'hit' }) >= 1);
    assert.ok(sum('yugate_match_cache_lookups_total', { cache: 'selector', result: 'miss' }) >= 2);
  });

  await t.test('a call under way shows in the pool and in flight', async () => {
    const reply = gateway.send('/shop/hold');
    await until(() => assert.equal(upstream.held.length, 1));
    const labels = { pool: 'main', upstream: upstream.url };
    const during = await gateway.scrape();
    assert.equal(during.sum('yugate_pool_connections', { ...labels, state: 'active' }), 1);
    assert.equal(during.sum('yugate_upstream_requests_in_flight', { upstream: upstream.url }), 1);
    upstream.release();
    await reply;
    const after = await gateway.scrape();
    assert.equal(after.sum('yugate_pool_connections', { ...labels, state: 'active' }), 0);
    assert.ok(after.sum('yugate_pool_connections', { ...labels, state: 'idle' }) >= 1);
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
    assert.deepEqual(await slow(), { thrown: before.thrown + 1, late: before.late + 1 });
  });

  await t.test("a limiter's refusal counts under ShenYu's name", async () => {
    const handle = { algorithmName: 'tokenBucket', replenishRate: 0.001, burstCapacity: 1 };
    await usePlugin(gateway, 'rateLimiter', '/shop/limited', handle);
    for (let i = 0; i < 3; i++) await gateway.send('/shop/limited');
    assert.equal((await gateway.scrape()).sum('shenyu_ratelimiter_request_restrict_total'), 2);
  });

  await t.test('an upstream that stops shows as unhealthy', async (t) => {
    const other = await startUpstream(t);
    await addRoute(gateway, '/other/**', other);
    const healthy = async () => (await gateway.scrape()).sum('yugate_upstream_healthy', { upstream: other.url });
    assert.equal(await healthy(), 1);
    other.stop();
    await until(async () => assert.equal(await healthy(), 0));
  });

  await t.test('rejected records, plugins that do not run, and the routes file', async () => {
    assert.equal((await gateway.scrape()).sum('yugate_rejected_records'), 0);
    await addRoute(gateway, [uri('/bad/(', 'regex')], upstream);
    await usePlugin(gateway, 'oauth2', '/private/**', {});
    const { sum } = await gateway.scrape();
    assert.equal(sum('yugate_rejected_records', { group: 'SELECTOR' }), 1);
    assert.equal(sum('yugate_plugins_not_running'), 1);
    assert.equal(sum('yugate_sync_stale', { source: 'file' }), 0);
    assert.ok(sum('yugate_sync_change_age_seconds', { source: 'file' }) > 0);
  });
});

test('metrics of two workers', needsTwoCpus, async (t) => {
  const refusing = await serve(
    t,
    net.createServer((socket) => socket.destroy()),
  );
  const gateway = await startMeteredGateway(t, {
    settings: {
      'shenyu.netty.http.workerCount': 2,
      'shenyu.metrics.props.jvm_enabled': true,
      'shenyu.sync.websocket.urls': `ws://${refusing.address}/websocket`,
      'yugate.metrics.maxPaths': 5,
      'yugate.metrics.maxRouteSeries': 2,
    },
  });
  const name = 'a"b\\c\n<script>店';
  await addRoute(gateway, '/**', await startEcho(t), {}, named(name));
  const statuses = [200, 201, 202, 400, 404];
  for (let i = 0; i < 40; i++) await gateway.send(`/${i}/${statuses[i % 5]}`);
  await gateway.send(`/${'long'.repeat(1000)}`);

  await t.test('are summed, and no client can grow the number of series', async () => {
    const { sum, all, text } = await gateway.scrape();
    for (const total of ['shenyu_request_total', 'shenyu_request_type_total', 'yugate_requests_total']) {
      assert.equal(sum(total), 41, total);
    }
    assert.equal(all('shenyu_request_type_total').length, 6);
    assert.equal(all('yugate_requests_total', { route: name }).length, 2);
    assert.equal(sum('yugate_requests_total', { status: '404' }), 8);
    assert.doesNotMatch(text, /longlong/);
  });

  await t.test("jvm_enabled gives the Node runtime's", async () => {
    const { sum } = await gateway.scrape();
    for (const series of [
      'process_cpu_seconds_total',
      'process_resident_memory_bytes',
      'nodejs_heap_size_used_bytes',
    ]) {
      assert.ok(sum(series) > 0, series);
    }
    assert.equal(sum('nodejs_version_info', { version: process.version }), 1);
  });

  await t.test('no counter falls when a worker is replaced', async () => {
    const before = await gateway.scrape();
    const [pid] = await workerPids(gateway);
    process.kill(pid, 'SIGKILL');
    await until(async () => assert.ok(!(await workerPids(gateway)).includes(pid)));
    await gateway.send('/0/200');
    const after = await gateway.scrape();
    assert.equal(after.sum('shenyu_request_total'), 42);
    assert.equal(after.sum('yugate_requests_total'), 42);
    assert.ok(after.sum('process_cpu_seconds_total') >= before.sum('process_cpu_seconds_total'));
  });

  await t.test('a source that cannot be reached shows as disconnected', () =>
    until(async () => {
      const { sum } = await gateway.scrape();
      assert.equal(sum('yugate_sync_state', { source: 'websocket', state: 'disconnected' }), 1);
      assert.equal(sum('yugate_sync_state', { source: 'websocket' }), 1);
    }),
  );
});

test('a metrics port that is taken is logged, and the gateway serves', async (t) => {
  const taken = await startUpstream(t);
  const gateway = await startMeteredGateway(t, { settings: { 'shenyu.metrics.port': taken.port } });
  await until(() => assert.match(gateway.output(), /The metrics listener failed: .*EADDRINUSE/));
  assert.equal((await gateway.send('/actuator/health')).status, 200);
  assert.equal(await gateway.stop('SIGTERM'), 0);
});

test('metrics that are off open no port', async (t) => {
  const port = await unusedPort();
  await startGateway(t, { settings: { 'shenyu.metrics.host': LOOPBACK, 'shenyu.metrics.port': port } });
  await assert.rejects(request(port, '/metrics'), { code: 'ECONNREFUSED' });
});
