import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { startGateway } from '../support/gateway.js';
import { LOOPBACK, startUpstream, until, unusedPort } from '../support/net.js';
import { addRoute } from '../support/routes.js';

const NO_LIVE_UPSTREAM = -119;
const PROBES = {
  'shenyu.upstreamCheck.enabled': true,
  'shenyu.upstreamCheck.interval': 30,
  'shenyu.upstreamCheck.timeout': 20_000,
};

async function startChecked(t, settings) {
  const admin = await startUpstream(t, '{"code":200}');
  const alerts = { 'shenyu.alert.enabled': true, 'shenyu.alert.admins': admin.address };
  const gateway = await startGateway(t, { settings: { ...alerts, ...settings } });
  const stateOf = async ({ url }) => (await gateway.status()).upstreams.find(({ origin }) => origin === url);
  return {
    ...gateway,
    stateOf,
    becomes: (upstream, field, value) => until(async () => assert.equal((await stateOf(upstream))?.[field], value)),
    /** The different answers to a few requests, each on a connection of its own. */
    async answers(path) {
      const answers = new Set();
      for (let i = 0; i < 8; i++) answers.add(await gateway.answer(path));
      return [...answers].sort();
    },
    alerted: ({ url }) =>
      until(() => assert.ok(admin.seen.some(({ text }) => text.includes(`${url} is down`))), 30_000),
  };
}

/** An upstream whose `/health` answers with its `health` field, which the test may change. */
async function startReporting(t, name) {
  const respond = ({ url }, response) => response.writeHead(url === '/health' ? upstream.health : 200).end(name);
  const upstream = Object.assign(await startUpstream(t, name, { respond }), { health: 200 });
  return upstream;
}

async function deadUpstream() {
  const port = await unusedPort();
  return { port, address: `${LOOPBACK}:${port}`, url: `http://${LOOPBACK}:${port}` };
}

test('TCP probes', async (t) => {
  const gateway = await startChecked(t, { ...PROBES, 'shenyu.upstreamCheck.printInterval': 50 });

  await t.test('an upstream that stops leaves the rotation, is reported, and returns', async (t) => {
    const [a, b] = [await startUpstream(t, 'A'), await startUpstream(t, 'B')];
    await addRoute(gateway, '/pair/**', [a, b]);
    assert.deepEqual(await gateway.answers('/pair/x'), ['A', 'B']);
    b.stop();
    await gateway.becomes(b, 'healthy', false);
    assert.deepEqual(await gateway.answers('/pair/x'), ['A']);
    assert.match((await gateway.stateOf(b)).lastError, /ECONN/);
    await until(() => assert.ok(gateway.output().includes(`"healthy":["${a.url}"],"unhealthy":["${b.url}"]`)));
    await gateway.alerted(b);
    await startUpstream(t, 'B', { port: b.port });
    await gateway.becomes(b, 'healthy', true);
    assert.deepEqual(await gateway.answers('/pair/x'), ['A', 'B']);
  });

  await t.test('with every upstream down there is no fall-back', async () => {
    const dead = await deadUpstream();
    await addRoute(gateway, '/dead/**', dead);
    await gateway.becomes(dead, 'healthy', false);
    assert.deepEqual(await gateway.answers('/dead/x'), [NO_LIVE_UPSTREAM]);
  });
});

test('HTTP probes, with two workers', async (t) => {
  const gateway = await startChecked(t, {
    ...PROBES,
    'shenyu.upstreamCheck.printEnabled': false,
    'shenyu.upstreamCheck.printInterval': 10,
    'shenyu.upstreamCheck.unhealthyThreshold': 3,
    'yugate.upstreamCheck.path': '/health',
    'shenyu.netty.http.workerCount': 2,
  });
  const [a, b] = [await startReporting(t, 'A'), await startReporting(t, 'B')];
  const route = (upstreams, selector) =>
    addRoute(gateway, '/x/**', upstreams, {}, { selector: { id: 'x', ...selector }, rule: { id: 'x' } });
  const probesOf = ({ seen }) => seen.filter(({ url }) => url === '/health').length;
  const afterRounds = async (count) => {
    const goal = probesOf(a) + count;
    await until(() => assert.ok(probesOf(a) >= goal));
  };

  await t.test('an upstream that is off gets no traffic, however healthy', async () => {
    await route([a, { ...b, status: false }]);
    await afterRounds(2);
    assert.deepEqual(await gateway.answers('/x/1'), ['A']);
    await route([a, b]);
    assert.deepEqual(await gateway.answers('/x/1'), ['A', 'B']);
  });

  await t.test(
    'a failing health path takes it out in every worker, and a route update does not bring it back',
    async () => {
      b.health = 503;
      await gateway.becomes(b, 'healthy', false);
      await afterRounds(1);
      assert.deepEqual(await gateway.answers('/x/1'), ['A']);
      await route([a, { ...b, weight: 9 }]);
      assert.deepEqual(await gateway.answers('/x/1'), ['A']);
    },
  );

  await t.test('a worker that replaces another knows it is down', { skip: process.platform !== 'linux' }, async () => {
    const workers = () => {
      const list = readFileSync(`/proc/${gateway.pid}/task/${gateway.pid}/children`, 'utf8');
      return list.split(' ').filter(Boolean);
    };
    for (const pid of workers()) process.kill(Number(pid), 'SIGKILL');
    await until(async () => assert.equal(await gateway.answer('/x/1'), 'A'), 60_000);
    assert.deepEqual(await gateway.answers('/x/1'), ['A']);
  });

  await t.test('healthCheckEnabled false counts as healthy, and is not probed', async () => {
    const entries = [
      { upstreamUrl: a.address, weight: 1 },
      { upstreamUrl: b.address, weight: 1, healthCheckEnabled: false },
    ];
    await route([], { handle: JSON.stringify(entries) });
    await afterRounds(2);
    const probes = probesOf(b);
    assert.deepEqual(await gateway.answers('/x/1'), ['A', 'B']);
    await afterRounds(2);
    assert.equal(probesOf(b), probes);
    assert.deepEqual(await gateway.stateOf(b), {
      origin: b.url,
      healthy: true,
      ejected: false,
      probed: false,
      inFlight: 0,
    });
  });

  await t.test('printEnabled false prints no report', () => assert.doesNotMatch(gateway.output(), /upstream health/));
});

test('poolSize bounds the probes under way, and timeout ends each', async (t) => {
  const probes = { ...PROBES, 'shenyu.upstreamCheck.poolSize': 1, 'shenyu.upstreamCheck.timeout': 200 };
  const gateway = await startChecked(t, {
    ...probes,
    'shenyu.upstreamCheck.interval': 300,
    'yugate.upstreamCheck.path': '/health',
  });
  const silent = () => startUpstream(t, 'silent', { respond() {} });
  const upstreams = [await silent(), await silent()];
  await addRoute(gateway, '/x/**', upstreams);
  for (const upstream of upstreams)
    await gateway.becomes(upstream, 'lastError', 'upstreamCheck.timeout of 200 ms passed');
  const verdictTimes = () =>
    [...gateway.output().matchAll(/"time":"([^"]+)".*an upstream is down/g)].map(([, time]) => Date.parse(time));
  await until(() => assert.equal(verdictTimes().length, 2));
  const [first, second] = verdictTimes();
  assert.ok(second - first >= 150, 'the second probe began before the first was over');
});

test('passive ejection', async (t) => {
  const gateway = await startChecked(t, {
    'yugate.upstreamCheck.ejectAfterFailures': 2,
    'yugate.upstreamCheck.ejectMs': 600_000,
  });

  await t.test('an upstream is left out after that many failures', async (t) => {
    const dead = await deadUpstream();
    await addRoute(gateway, '/pair/**', [await startUpstream(t), dead]);
    const answers = [];
    for (let i = 0; i < 10; i++) answers.push(await gateway.answer('/pair/x'));
    assert.deepEqual(answers, ['A', 500, 'A', 500, 'A', 'A', 'A', 'A', 'A', 'A']);
    assert.deepEqual(await gateway.stateOf(dead), {
      origin: dead.url,
      healthy: true,
      ejected: true,
      probed: false,
      inFlight: 0,
    });
    await gateway.alerted(dead);
  });

  await t.test('the last upstream is still called', async (t) => {
    const dead = await deadUpstream();
    await addRoute(gateway, '/last/**', dead);
    assert.deepEqual(await gateway.answers('/last/x'), [500]);
    await startUpstream(t, 'back', { port: dead.port });
    assert.equal(await gateway.answer('/last/x'), 'back');
  });
});

test('an ejection ends after ejectMs', async (t) => {
  const gateway = await startChecked(t, {
    'yugate.upstreamCheck.ejectAfterFailures': 1,
    'yugate.upstreamCheck.ejectMs': 100,
  });
  const dead = await deadUpstream();
  await addRoute(gateway, '/x/**', [dead, await startUpstream(t)]);
  assert.equal(await gateway.answer('/x/1'), 500);
  await until(() => assert.match(gateway.output(), /an upstream is ejected/));
  await startUpstream(t, 'B', { port: dead.port });
  await until(async () => assert.deepEqual(await gateway.answers('/x/1'), ['A', 'B']));
});
