import { until } from '#test/support/net.js';
import { slowClock } from '#test/support/slices.js';
import { frame, snapshotFrames, startWebsocketAdmin } from '#test/support/sync/admin.js';
import { follow, PORT } from '#test/support/sync/follower.js';
import { SETTINGS } from '#test/support/sync/publishers.js';
import { guard, NAMESPACE, recordsIn, siteOf } from '#test/support/sync/records.js';

const selectors = (event, ...names) => frame('SELECTOR', event, recordsIn(siteOf(...names), 'SELECTOR'));
const following = (admins, settings) =>
  follow({ ...SETTINGS.websocket(admins.map(({ address }) => address)), ...settings });

async function adminWith(site, options) {
  return Object.assign(await startWebsocketAdmin(options), { snapshot: snapshotFrames(site) });
}

describe('the websocket source', () => {
  it('sends the headers and frames that any admin needs, and waits for no answer from 2.6.1', async () => {
    const admin = Object.assign(await adminWith(siteOf('shop')), { mode: undefined });
    const follower = following([admin], { 'shenyu.sync.websocket.token': 'sync-secret' });
    await follower.holds(['shop']);
    const [{ namespaceid, clientport, origin, 'x-shenyu-sync-token': token }] = admin.handshakes;
    expect([namespaceid, clientport, origin, token]).toStrictEqual([NAMESPACE, String(PORT), undefined, 'sync-secret']);
    await until(() => expect(admin.received).toHaveLength(3));
    expect(admin.received.slice(0, 2)).toStrictEqual(['RUNNING_MODE', 'MYSELF']);
    expect(JSON.parse(JSON.parse(admin.received[2]).bootstrapInstanceInfo).totalMemorySizeGB).toMatch(/^\d+\.\d\dGB$/);
    expect(follower.store.swaps).toHaveLength(1);
  });

  it('tries each allowOrigin until admin accepts one, and keeps to it', async () => {
    const admin = Object.assign(await adminWith(siteOf('shop')), { origin: 'ws://b' });
    const follower = following([admin], { 'shenyu.sync.websocket.allowOrigin': 'ws://a; ws://b;' });
    await follower.holds(['shop']);
    expect(follower.status().lastError).toMatch(/HTTP 403; check allowOrigin/);
    for (const socket of admin.sockets) socket.close();
    const origins = () => admin.handshakes.map(({ origin }) => origin);
    await until(() => expect(origins()).toStrictEqual(['ws://a', 'ws://b', 'ws://b']));
  });

  it('a refresh covers only the plugins that it names, and an empty one nothing', async () => {
    const admin = await adminWith([...siteOf('old'), ...guard('deny', '/deny')]);
    const follower = following([admin]);
    await follower.holds(['deny', 'old']);
    admin.send(frame('RULE', 'REFRESH', []), frame('PLUGIN', 'REFRESH', []), selectors('REFRESH', 'new'));
    await follower.holds(['deny', 'new']);
    await follower.holds(['deny-r', 'old-r'], 'RULE');
    await follower.holds(['divide', 'waf'], 'PLUGIN');
  });

  it('a snapshot that takes many turns to read is one swap, and a later edit stays behind a long frame', async () => {
    slowClock();
    const names = Array.from({ length: 400 }, (_, index) => `r${index}`);
    const admin = await adminWith(siteOf(...names));
    const follower = following([admin]);
    await until(() => expect(follower.isReady).toBe(true));
    expect([follower.store.swaps.length, follower.store.keys('RULE').length]).toStrictEqual([1, 400]);

    admin.send(selectors('UPDATE', ...names, 'new'), selectors('DELETE', 'r0'));
    await follower.holds([...names.slice(1), 'new'].sort());
  });

  it('"sync all" is one swap', async () => {
    const admin = await adminWith(siteOf('old'));
    const follower = following([admin], { 'yugate.sync.settleMs': 500 });
    await follower.holds(['old']);
    admin.send(...snapshotFrames(siteOf('a', 'b'), 'REFRESH'));
    await follower.holds(['a', 'b']);
    expect(follower.store.keys('RULE')).toStrictEqual(['a-r', 'b-r']);
    expect(follower.store.swaps).toHaveLength(2);
  });

  it("an upstream refresh is one selector's, and a deleted selector takes its upstreams with it", async () => {
    const admin = await adminWith(siteOf('a', 'b'));
    const follower = following([admin]);
    await follower.holds(['a', 'b']);
    admin.send(frame('DISCOVER_UPSTREAM', 'REFRESH', recordsIn(siteOf('c'), 'DISCOVER_UPSTREAM')));
    admin.send(
      frame(
        'PROXY_SELECTOR',
        'CREATE',
        ['a', 'b'].map((name) => ({ name, pluginName: 'divide' })),
      ),
    );
    admin.send(selectors('DELETE', 'a'));
    await follower.holds(['divide/b'], 'PROXY_SELECTOR');
    await follower.holds(['b', 'c'], 'DISCOVER_UPSTREAM');
  });

  it('after a reconnect, a group that admin no longer sends is empty', async () => {
    const admin = await adminWith([...siteOf('shop'), ['APP_AUTH', { appKey: 'revoked' }]]);
    const follower = following([admin], { 'yugate.sync.allowEmpty': true });
    await follower.holds(['revoked'], 'APP_AUTH');
    admin.snapshot = snapshotFrames(siteOf());
    for (const socket of admin.sockets) socket.terminate();
    for (const group of ['APP_AUTH', 'SELECTOR', 'RULE', 'DISCOVER_UPSTREAM']) await follower.holds([], group);
  });

  it('keeps the routes when one admin comes back without any while another is connected', async () => {
    const admins = [await adminWith(siteOf('shop')), await adminWith(siteOf('shop'))];
    const follower = following(admins);
    await until(() => expect(follower.store.swaps.flat().filter(({ group }) => group === 'PLUGIN')).toHaveLength(2));
    admins[0].snapshot = snapshotFrames(siteOf());
    for (const socket of admins[0].sockets) socket.terminate();
    await follower.reports({ state: 'connected', emptySince: expect.any(Number) });
    expect(follower.store.keys('SELECTOR')).toStrictEqual(['shop']);
  });

  it.each([
    ['an empty list', []],
    ["another namespace's", [{ name: 'divide', namespaceId: 'other' }]],
    ['junk', [{}]],
  ])('takes no snapshot whose plugins are %s', async (_, plugins) => {
    const admin = Object.assign(await startWebsocketAdmin(), { snapshot: [frame('PLUGIN', 'MYSELF', plugins)] });
    const follower = following([admin], { 'yugate.sync.silenceMs': 500 });
    await follower.reports({ lastError: /sent no plugins/ });
    expect(follower.store.swaps).toStrictEqual([]);
  });

  it('a list with no record in it removes nothing, in a refresh or in a snapshot', async () => {
    const admin = await adminWith([...siteOf('shop'), ['APP_AUTH', { appKey: 'kept' }]]);
    const follower = following([admin]);
    await follower.holds(['shop']);
    const junk = frame('APP_AUTH', 'REFRESH', [{ error: 'try later' }]);
    admin.send(junk, selectors('UPDATE', 'after'));
    await follower.holds(['after', 'shop']);
    admin.snapshot = [junk, ...snapshotFrames(siteOf('next'))];
    for (const socket of admin.sockets) socket.terminate();
    await follower.holds(['next']);
    expect(follower.store.keys('APP_AUTH')).toStrictEqual(['kept']);
  });

  it('keeps the old guard when a refresh stalls between its selectors and its rules', async () => {
    const [old, next] = [guard('old', '/deny'), guard('next', '/deny')];
    const admin = await adminWith([...siteOf(), ...old]);
    const follower = following([admin]);
    await follower.holds(['old']);
    admin.send(frame('SELECTOR', 'REFRESH', recordsIn(next, 'SELECTOR')));
    await follower.holds(['next', 'old']);
    admin.send(frame('RULE', 'REFRESH', recordsIn(next, 'RULE')));
    await follower.holds(['next']);

    admin.send(frame('RULE', 'DELETE', recordsIn(next, 'RULE')));
    await follower.holds([], 'RULE');
    expect(follower.lines.join()).not.toMatch(/was not made whole/);
  });

  it('half a snapshot changes nothing', async () => {
    const admin = await adminWith(siteOf('shop'));
    const follower = following([admin]);
    await follower.holds(['shop']);
    admin.answer = (socket) => (socket.send(snapshotFrames(siteOf())[0]), socket.close());
    for (const socket of admin.sockets) socket.terminate();
    await until(() => expect(admin.handshakes.length).toBeGreaterThan(3));
    expect(follower.store.swaps).toHaveLength(1);
  });

  it('a snapshot is still whole when a proxy answers the ping ahead of it', async () => {
    const admin = await adminWith(siteOf('shop'));
    admin.answer = (socket, frames) => socket.once('ping', () => setTimeout(() => admin.send(...frames), 50));
    const follower = following([admin]);
    await follower.holds(['shop']);
    expect([follower.store.swaps.length, admin.handshakes.length]).toStrictEqual([1, 1]);
  });

  it('an admin that does not know the namespace makes no gateway ready', async () => {
    const admin = await startWebsocketAdmin();
    const follower = following([admin], { 'shenyu.namespace': 'typo', 'yugate.sync.silenceMs': 500 });
    await follower.reports({ state: 'disconnected', lastError: /no plugins for the namespace typo/ });
    expect(follower.isReady).toBe(false);
  });

  it('follows the master of a cluster when it changes on open connections', async () => {
    const [first, second] = [await adminWith(siteOf('first')), await adminWith(siteOf('second'))];
    const elect = (master) => {
      for (const admin of [first, second]) admin.mode = { runningMode: 'CLUSTER', isMaster: admin === master };
    };
    elect(first);
    const follower = following([first, second], { 'yugate.sync.silenceMs': 1500 });
    await follower.holds(['first']);
    await until(() => expect(second.received).toContain('MYSELF'));
    elect(undefined);
    await follower.reports({ state: 'disconnected', stale: true, lastError: /not the master/ });
    elect(second);
    await follower.holds(['second']);
    expect([first.handshakes.length, second.handshakes.length]).toStrictEqual([1, 1]);
  });

  it('takes changes from every admin, and is lost only when all of them are', async () => {
    const admins = [await adminWith(siteOf()), await adminWith(siteOf())];
    const follower = following(admins);
    await until(() => expect(follower.store.swaps.flat().filter(({ group }) => group === 'PLUGIN')).toHaveLength(2));
    admins.forEach((admin, index) => admin.send(selectors('UPDATE', `via${index}`)));
    await follower.holds(['via0', 'via1']);
    await admins[0].stop();
    await follower.reports({ state: 'connected', lastError: /./ });
    expect(follower.alerts).toStrictEqual([]);
    await admins[1].stop();
    await follower.reports({ state: 'disconnected' });
    await until(() => expect(follower.lines.filter((line) => /ECONNREFUSED/.test(line))).toHaveLength(2));
    expect(follower.alerts).toHaveLength(1);
  });

  it('a source that never answers raises the alert too', async () => {
    const admin = Object.assign(await startWebsocketAdmin(), { origin: 'ws://other' });
    const follower = following([admin], { 'yugate.sync.silenceMs': 200 });
    await until(() => expect(follower.alerts[0].title).toBe('Yugate-Sync-Lost'));
  });

  it("sets aside a broken frame and other namespaces' records, and goes on", async () => {
    const admin = await adminWith(siteOf());
    const follower = following([admin]);
    await follower.reports({ state: 'connected' });
    const records = [
      { id: 'ours', namespaceId: NAMESPACE },
      { id: 'theirs', namespaceId: 'other' },
      { id: 'unmarked' },
    ];
    admin.send(
      '{"hunter2',
      frame('AI_PROXY_API_KEY', 'REFRESH', [{}]),
      frame(
        'META_DATA',
        'UPDATE',
        records.map((record) => ({ ...record, path: '/' })),
      ),
    );
    await follower.holds(['ours', 'unmarked'], 'META_DATA');
    const [{ message }, ...others] = follower.status().unreadable;
    expect([message, others]).toStrictEqual(['was set aside: it is not valid JSON', []]);
  });
});
