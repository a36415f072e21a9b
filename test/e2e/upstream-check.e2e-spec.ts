import { readFileSync } from 'node:fs';
import { startGateway } from '../support/gateway.js';
import { IS_LINUX, itIf } from '../support/jest/conditions.js';
import { LOOPBACK, startUpstream, until, unusedPort } from '../support/net.js';
import { addRoute } from '../support/routes.js';

const NO_LIVE_UPSTREAM = -119;
const PROBES = {
  'shenyu.upstreamCheck.enabled': true,
  'shenyu.upstreamCheck.interval': 30,
  'shenyu.upstreamCheck.timeout': 20_000,
};

async function startChecked(settings) {
  const admin = await startUpstream('{"code":200}');
  const alerts = { 'shenyu.alert.enabled': true, 'shenyu.alert.admins': admin.address };
  const gateway = await startGateway({ settings: { ...alerts, ...settings } });
  const stateOf = async ({ url }) => (await gateway.status()).upstreams.find(({ origin }) => origin === url);
  return {
    ...gateway,
    stateOf,
    becomes: (upstream, field, value) => until(async () => expect((await stateOf(upstream))?.[field]).toBe(value)),
    /** The different answers to a few requests, each on a connection of its own. */
    async answers(path) {
      const answers = new Set();
      for (let i = 0; i < 8; i++) answers.add(await gateway.answer(path));
      return [...answers].sort();
    },
    alerted: ({ url }) =>
      until(() => expect(admin.seen.map(({ text }) => text).join('\n')).toContain(`${url} is down`), 30_000),
  };
}

/** An upstream whose `/health` answers with its `health` field, which the test may change. */
async function startReporting(name) {
  const respond = ({ url }, response) => response.writeHead(url === '/health' ? upstream.health : 200).end(name);
  const upstream = Object.assign(await startUpstream(name, { respond }), { health: 200 });
  return upstream;
}

async function deadUpstream() {
  const port = await unusedPort();
  return { port, address: `${LOOPBACK}:${port}`, url: `http://${LOOPBACK}:${port}` };
}

describe('TCP probes', () => {
  let gateway;

  beforeAll(async () => {
    gateway = await startChecked({ ...PROBES, 'shenyu.upstreamCheck.printInterval': 50 });
  });

  it('an upstream that stops leaves the rotation, is reported, and returns', async () => {
    const [a, b] = [await startUpstream('A'), await startUpstream('B')];
    await addRoute(gateway, '/pair/**', [a, b]);
    expect(await gateway.answers('/pair/x')).toStrictEqual(['A', 'B']);

    b.stop();
    await gateway.becomes(b, 'healthy', false);
    expect(await gateway.answers('/pair/x')).toStrictEqual(['A']);
    expect((await gateway.stateOf(b)).lastError).toMatch(/ECONN/);
    await until(() => expect(gateway.output()).toContain(`"healthy":["${a.url}"],"unhealthy":["${b.url}"]`));
    await gateway.alerted(b);

    await startUpstream('B', { port: b.port });
    await gateway.becomes(b, 'healthy', true);
    expect(await gateway.answers('/pair/x')).toStrictEqual(['A', 'B']);
  });

  it('with every upstream down there is no fall-back', async () => {
    const dead = await deadUpstream();
    await addRoute(gateway, '/dead/**', dead);

    await gateway.becomes(dead, 'healthy', false);
    expect(await gateway.answers('/dead/x')).toStrictEqual([NO_LIVE_UPSTREAM]);
  });
});

// Each test goes on from the route and the health that the one before has left.
describe('HTTP probes, with two workers', () => {
  let gateway, a, b;

  const route = (upstreams, selector) =>
    addRoute(gateway, '/x/**', upstreams, {}, { selector: { id: 'x', ...selector }, rule: { id: 'x' } });
  const probesOf = ({ seen }) => seen.filter(({ url }) => url === '/health').length;
  const afterRounds = async (count) => {
    const goal = probesOf(a) + count;
    await until(() => expect(probesOf(a)).toBeGreaterThanOrEqual(goal));
  };

  beforeAll(async () => {
    gateway = await startChecked({
      ...PROBES,
      'shenyu.upstreamCheck.printEnabled': false,
      'shenyu.upstreamCheck.printInterval': 10,
      'shenyu.upstreamCheck.unhealthyThreshold': 3,
      'yugate.upstreamCheck.path': '/health',
      'shenyu.netty.http.workerCount': 2,
    });
    [a, b] = [await startReporting('A'), await startReporting('B')];
  });

  it('an upstream that is off gets no traffic, however healthy', async () => {
    await route([a, { ...b, status: false }]);
    await afterRounds(2);
    expect(await gateway.answers('/x/1')).toStrictEqual(['A']);

    await route([a, b]);
    expect(await gateway.answers('/x/1')).toStrictEqual(['A', 'B']);
  });

  it('a failing health path takes it out in every worker, and a route update does not bring it back', async () => {
    b.health = 503;
    await gateway.becomes(b, 'healthy', false);
    await afterRounds(1);
    expect(await gateway.answers('/x/1')).toStrictEqual(['A']);

    await route([a, { ...b, weight: 9 }]);
    expect(await gateway.answers('/x/1')).toStrictEqual(['A']);
  });

  itIf(IS_LINUX)('a worker that replaces another knows it is down', async () => {
    const children = readFileSync(`/proc/${gateway.pid}/task/${gateway.pid}/children`, 'utf8');

    for (const pid of children.split(' ').filter(Boolean)) process.kill(Number(pid), 'SIGKILL');

    await until(() => gateway.http.get('/x/1').expect(200, 'A'), 60_000);
    expect(await gateway.answers('/x/1')).toStrictEqual(['A']);
  });

  it('healthCheckEnabled false counts as healthy, and is not probed', async () => {
    const entries = [
      { upstreamUrl: a.address, weight: 1 },
      { upstreamUrl: b.address, weight: 1, healthCheckEnabled: false },
    ];
    await route([], { handle: JSON.stringify(entries) });
    await afterRounds(2);
    const probes = probesOf(b);

    expect(await gateway.answers('/x/1')).toStrictEqual(['A', 'B']);
    await afterRounds(2);
    expect(probesOf(b)).toBe(probes);
    expect(await gateway.stateOf(b)).toStrictEqual({
      origin: b.url,
      healthy: true,
      ejected: false,
      probed: false,
      inFlight: 0,
    });
  });

  it('printEnabled false prints no report', () => {
    expect(gateway.output()).not.toMatch(/upstream health/);
  });
});

describe('probes of silent upstreams', () => {
  it('poolSize bounds those under way, and timeout ends each', async () => {
    const gateway = await startChecked({
      ...PROBES,
      'shenyu.upstreamCheck.poolSize': 1,
      'shenyu.upstreamCheck.timeout': 200,
      'shenyu.upstreamCheck.interval': 300,
      'yugate.upstreamCheck.path': '/health',
    });
    const silent = () => startUpstream('silent', { respond() {} });
    const upstreams = [await silent(), await silent()];
    await addRoute(gateway, '/x/**', upstreams);

    for (const upstream of upstreams) {
      await gateway.becomes(upstream, 'lastError', 'upstreamCheck.timeout of 200 ms passed');
    }
    const verdictTimes = () =>
      [...gateway.output().matchAll(/"time":"([^"]+)".*an upstream is down/g)].map(([, time]) => Date.parse(time));
    await until(() => expect(verdictTimes()).toHaveLength(2));
    const [first, second] = verdictTimes();
    expect(second - first, 'the second probe began before the first was over').toBeGreaterThanOrEqual(150);
  });
});

describe('passive ejection', () => {
  let gateway;

  beforeAll(async () => {
    gateway = await startChecked({
      'yugate.upstreamCheck.ejectAfterFailures': 2,
      'yugate.upstreamCheck.ejectMs': 600_000,
    });
  });

  it('an upstream is left out after that many failures', async () => {
    const dead = await deadUpstream();
    await addRoute(gateway, '/pair/**', [await startUpstream(), dead]);

    const answers = [];
    for (let i = 0; i < 10; i++) answers.push(await gateway.answer('/pair/x'));

    expect(answers).toStrictEqual(['A', 500, 'A', 500, 'A', 'A', 'A', 'A', 'A', 'A']);
    expect(await gateway.stateOf(dead)).toStrictEqual({
      origin: dead.url,
      healthy: true,
      ejected: true,
      probed: false,
      inFlight: 0,
    });
    await gateway.alerted(dead);
  });

  it('the last upstream is still called', async () => {
    const dead = await deadUpstream();
    await addRoute(gateway, '/last/**', dead);
    expect(await gateway.answers('/last/x')).toStrictEqual([500]);

    await startUpstream('back', { port: dead.port });

    await gateway.http.get('/last/x').expect(200, 'back');
  });
});

describe('a short ejection', () => {
  it('ends after ejectMs', async () => {
    const gateway = await startChecked({
      'yugate.upstreamCheck.ejectAfterFailures': 1,
      'yugate.upstreamCheck.ejectMs': 100,
    });
    const dead = await deadUpstream();
    await addRoute(gateway, '/x/**', [dead, await startUpstream()]);
    expect(await gateway.answer('/x/1')).toBe(500);
    await until(() => expect(gateway.output()).toMatch(/an upstream is ejected/));

    await startUpstream('B', { port: dead.port });

    await until(async () => expect(await gateway.answers('/x/1')).toStrictEqual(['A', 'B']));
  });
});
