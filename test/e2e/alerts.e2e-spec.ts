import { simple, startWithExtensions } from '../support/extensions.js';
import { startGateway } from '../support/gateway.js';
import { LOOPBACK, startUpstream, until, unusedPort } from '../support/net.js';
import { addRoute } from '../support/routes.js';
import { frame, startWebsocketAdmin } from '../support/sync/admin.js';

/**
 * A stand-in for admin's alert route. `mode` is `accept`, `refuse`, `fail` or `hold`. `recover()` answers what it
 * holds and accepts again, and `received(pattern)` waits for an alert whose `title: content` matches.
 */
async function startAdmin() {
  const admin = { mode: 'accept', alerts: [], held: [] };
  const respond = ({ url, json }, response) => {
    if (admin.mode === 'hold') return admin.held.push(response);
    if (url !== '/alert/report' || admin.mode === 'fail') return response.writeHead(503).end();
    if (admin.mode === 'accept') admin.alerts.push(json);
    response.end(JSON.stringify({ code: admin.mode === 'accept' ? 200 : 500 }));
  };
  const recover = () => {
    admin.mode = 'accept';
    for (const response of admin.held.splice(0)) response.end('{"code":200}');
  };
  const received = (pattern) =>
    until(() => {
      const alert = admin.alerts.find(({ title, content }) => pattern.test(`${title}: ${content}`));
      expect(alert, `no alert matches ${pattern}`).toBeDefined();
      return alert;
    });
  return Object.assign(admin, await startUpstream('admin', { respond }), { recover, received });
}

const timesOf = (alerts) =>
  alerts.reduce((sum, { content }) => sum + Number(/\((\d+) times\)$/.exec(content)?.[1] ?? 1), 0);

const RAISER = simple('raise', `context.alert({ title: 'Mine', content: x.rawQuery, level: 0, labels: { a: 'b' } })`, {
  head: 'let context;',
  rest: 'setup(given) { context = given; }',
});

describe('alerts from two workers', () => {
  let first, second, source, upstream, gateway;

  const totals = async () => (await gateway.status()).alerts;
  const raise = (content) => gateway.http.get(`/raise?${content}`).expect(200);

  beforeAll(async () => {
    [first, second, source] = [await startAdmin(), await startAdmin(), await startWebsocketAdmin()];
    source.snapshot = [frame('PLUGIN', 'MYSELF', [{ name: 'divide', enabled: true }])];
    const dead = { address: `${LOOPBACK}:${await unusedPort()}` };
    const settings = {
      'shenyu.alert': { enabled: true, admins: `${dead.address},${first.address},${second.url}` },
      'shenyu.namespace': 'ns-1',
      'shenyu.netty.http.workerCount': 2,
      'shenyu.sync.websocket.urls': source.url,
      'shenyu.upstreamCheck': { enabled: true, interval: 200 },
      'yugate.alert': { flushIntervalMs: 100, queueSize: 10 },
      'yugate.plugins.ignore': ['broken.js'],
    };
    gateway = await startWithExtensions({ 'raise.js': RAISER, 'broken.js': 'export default {' }, { settings });
    upstream = await startUpstream('A', { respond: (_, response) => response.socket.destroy() });
    await addRoute(gateway, '/reset', upstream);
  });

  afterEach(() => {
    first.recover();
    second.recover();
  });

  it('a plugin that does not load at start-up is reported', async () => {
    await first.received(/broken\.js did not load/);
  });

  it("a failed request has ShenYu's alert, at the first admin that accepts; a plain refusal has none", async () => {
    expect(await gateway.answer('/unrouted')).toBe(-107);
    expect(await gateway.answer('/reset')).toBe(500);
    await first.received(/Internal Server Error/);
    const errors = first.alerts.filter(({ title }) => title === 'ShenYu-Gateway-Global-Error');
    expect(errors).toHaveLength(1);
    const [{ dateCreated, ...alert }] = errors;
    expect(alert).toStrictEqual({
      id: null,
      title: 'ShenYu-Gateway-Global-Error',
      content: 'Internal Server Error',
      level: 1,
      labels: { global: 'error', component: 'gateway' },
      namespaceId: 'ns-1',
      dateUpdated: null,
    });
    expect(Math.abs(dateCreated - Date.now())).toBeLessThan(600_000);
    expect(second.seen).toHaveLength(0);
  });

  it('repeats merge while an admin keeps an alert waiting, and no request waits for it', async () => {
    first.mode = 'hold';
    await raise('held');
    await until(() => expect(first.held.length).toBeGreaterThan(0));
    await Promise.all(Array.from({ length: 50 }, () => raise('again')));
    first.recover();
    const repeats = () => first.alerts.filter(({ content }) => content.startsWith('again'));
    await until(() => expect(timesOf(repeats())).toBe(50));
    expect(repeats().length).toBeLessThan(10);
  });

  it('an alert that one admin refuses goes to the next; one that all refuse is not sent again', async () => {
    first.mode = 'refuse';
    await raise('next');
    expect((await second.received(/Mine: next/)).labels).toStrictEqual({ a: 'b' });
    second.mode = 'refuse';
    await raise('unwanted');
    await until(async () => expect((await totals()).refused).toBe(1));
    expect((await totals()).waiting).toBe(0);
  });

  it('alerts wait out an outage in a bounded queue, and the overflow is reported', async () => {
    first.mode = second.mode = 'fail';
    for (let i = 0; i < 30; i++) await raise(`distinct-${i}`);
    // The queue can fill before the first attempt to send has failed, and it is empty during each attempt.
    const stalled = { waiting: 10, lastError: expect.stringMatching(/answered 503/) };
    await until(async () => expect(await totals()).toMatchObject(stalled));

    first.recover();
    await first.received(/Yugate-Alerts-Dropped/);
    const kept = () => first.alerts.filter(({ content }) => content.startsWith('distinct')).length;
    await until(async () => expect(kept() + (await totals()).dropped).toBe(30));
  });

  it('an upstream that goes down is reported', async () => {
    upstream.stop();
    await first.received(new RegExp(`Upstream.*${upstream.address}`, 'i'));
  });

  it('sync that is lost is reported', async () => {
    await until(async () => expect((await gateway.status()).sync[0].state).toBe('connected'));
    await source.stop();
    await first.received(/sync.*websocket/i);
  });
});

describe('alerts at the exit', () => {
  it.each([
    { title: 'those that wait are sent', enabled: true, workerCount: 2, sent: ['The key is not correct. (3 times)'] },
    { title: 'a gateway with alerts off has sent none', enabled: false, workerCount: 1, sent: [] },
  ])('$title', async ({ enabled, workerCount, sent }) => {
    const admin = await startAdmin();
    const gateway = await startGateway({
      settings: {
        'shenyu.alert': { enabled, admins: admin.address },
        'shenyu.netty.http.workerCount': workerCount,
        'yugate.alert.flushIntervalMs': 3_600_000,
      },
    });
    for (let i = 0; i < 3; i++) expect(await gateway.answer('/yugate/status')).toBe(403);
    expect(admin.alerts).toStrictEqual([]);

    expect(await gateway.stop('SIGTERM')).toBe(0);
    expect(admin.alerts.map(({ content }) => content)).toStrictEqual(sent);
  });
});
