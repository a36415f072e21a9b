import assert from 'node:assert/strict';
import { simple, startWithExtensions } from '../support/extensions.js';
import { startGateway } from '../support/gateway.js';
import { LOOPBACK, startUpstream, until, unusedPort } from '../support/net.js';
import { addRoute } from '../support/routes.js';
import { frame, startWebsocketAdmin } from '../support/sync/admin.js';

/** A stand-in for admin's alert route. `mode` is `accept`, `refuse`, `fail` or `hold`. */
async function startAdmin(mode = 'accept') {
  const admin = { mode, alerts: [], held: [] };
  const respond = ({ url, json }, response) => {
    if (admin.mode === 'hold') return admin.held.push(response);
    if (url !== '/alert/report' || admin.mode === 'fail') return response.writeHead(503).end();
    if (admin.mode === 'accept') admin.alerts.push(json);
    response.end(JSON.stringify({ code: admin.mode === 'accept' ? 200 : 500 }));
  };
  const received = (pattern) =>
    until(
      () =>
        admin.alerts.find(({ title, content }) => pattern.test(`${title}: ${content}`)) ?? assert.fail(pattern.source),
    );
  return Object.assign(admin, await startUpstream('admin', { respond }), { received });
}

const timesOf = (alerts) =>
  alerts.reduce((sum, { content }) => sum + Number(/\((\d+) times\)$/.exec(content)?.[1] ?? 1), 0);

const RAISER = simple('raise', `context.alert({ title: 'Mine', content: x.rawQuery, level: 0, labels: { a: 'b' } })`, {
  head: 'let context;',
  rest: 'setup(given) { context = given; }',
});

test('alerts from two workers', async () => {
  const [first, second, source] = [await startAdmin(), await startAdmin(), await startWebsocketAdmin()];
  source.snapshot = [frame('PLUGIN', 'MYSELF', [{ name: 'divide', enabled: true }])];
  const dead = { address: `${LOOPBACK}:${await unusedPort()}` };
  const settings = {
    'shenyu.alert': { enabled: true, admins: `${dead.address},${first.address},${second.url}` },
    'shenyu.namespace': 'ns-1',
    'shenyu.netty.http.workerCount': 2,
    'shenyu.sync.websocket.urls': source.url,
    'shenyu.upstreamCheck': { enabled: true, interval: 200 },
    'yugate.alert': { flushIntervalMs: 100, queueSize: 10 },
  };
  const gateway = await startWithExtensions({ 'raise.js': RAISER, 'broken.js': 'export default {' }, { settings });
  const totals = async () => (await gateway.status()).alerts;
  const upstream = await startUpstream('A', { respond: (_, response) => response.socket.destroy() });
  await addRoute(gateway, '/reset', upstream);
  const errorsAt = ({ alerts }) => alerts.filter(({ title }) => title === 'ShenYu-Gateway-Global-Error');

  await t.test('a plugin that does not load at start-up', () => first.received(/broken\.js did not load/));

  await t.test(
    "a failed request has ShenYu's alert, at the first admin that accepts; a plain refusal has none",
    async () => {
      expect(await gateway.answer('/unrouted')).toBe(-107);
      expect(await gateway.answer('/reset')).toBe(500);
      await first.received(/Internal Server Error/);
      const [{ dateCreated, ...alert }, ...others] = errorsAt(first);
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
      expect([others, second.seen]).toStrictEqual([[], []]);
    },
  );

  await t.test('repeats merge while an admin keeps an alert waiting, and no request waits for it', async () => {
    first.mode = 'hold';
    await gateway.send('/raise?held');
    await until(() => expect(first.held.length).toBeGreaterThan(0));
    await Promise.all(Array.from({ length: 50 }, () => gateway.send('/raise?again')));
    first.mode = 'accept';
    for (const response of first.held) response.end('{"code":200}');
    const repeats = () => first.alerts.filter(({ content }) => content.startsWith('again'));
    await until(() => expect(timesOf(repeats())).toBe(50));
    expect(repeats().length).toBeLessThan(10);
  });

  await t.test('an alert that one admin refuses goes to the next; one that all refuse is not sent again', async () => {
    first.mode = 'refuse';
    await gateway.send('/raise?next');
    expect((await second.received(/Mine: next/)).labels).toStrictEqual({ a: 'b' });
    second.mode = 'refuse';
    await gateway.send('/raise?unwanted');
    await until(async () => expect((await totals()).refused).toBe(1));
    expect((await totals()).waiting).toBe(0);
  });

  await t.test('alerts wait out an outage in a bounded queue, and the overflow is reported', async () => {
    first.mode = second.mode = 'fail';
    for (let i = 0; i < 30; i++) await gateway.send(`/raise?distinct-${i}`);
    await until(async () => expect((await totals()).waiting).toBe(10));
    expect((await totals()).lastError).toMatch(/answered 503/);
    first.mode = 'accept';
    await first.received(/Yugate-Alerts-Dropped/);
    const kept = () => first.alerts.filter(({ content }) => content.startsWith('distinct')).length;
    await until(async () => expect(kept() + (await totals()).dropped).toBe(30));
  });

  await t.test('an upstream that goes down', async () => {
    upstream.stop();
    await first.received(new RegExp(`Upstream.*${upstream.address}`, 'i'));
  });

  await t.test('sync that is lost', async () => {
    await until(async () => expect((await gateway.status()).sync[0].state).toBe('connected'));
    await source.stop();
    await first.received(/sync.*websocket/i);
  });
});

for (const enabled of [true, false]) {
  test(`at the exit, ${enabled ? 'waiting alerts are sent' : 'a gateway with alerts off has sent none'}`, async () => {
    const admin = await startAdmin();
    const settings = {
      'shenyu.alert': { enabled, admins: admin.address },
      'shenyu.netty.http.workerCount': enabled ? 2 : 1,
      'yugate.alert.flushIntervalMs': 3_600_000,
    };
    const gateway = await startGateway({ settings });
    for (let i = 0; i < 3; i++) expect(await gateway.answer('/yugate/status')).toBe(403);
    expect(admin.alerts).toStrictEqual([]);
    expect(await gateway.stop('SIGTERM')).toBe(0);
    expect(admin.alerts.map(({ content }) => content)).toStrictEqual(
      enabled ? ['The key is not correct. (3 times)'] : [],
    );
  });
}
