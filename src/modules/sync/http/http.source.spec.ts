import { startLink } from '#test/support/link.js';
import { until } from '#test/support/net.js';
import { startHttpAdmin } from '#test/support/sync/admin.js';
import { follow, PORT } from '#test/support/sync/follower.js';
import { httpPublisher, SETTINGS } from '#test/support/sync/publishers.js';
import { NAMESPACE, recordsIn, siteOf } from '#test/support/sync/records.js';
import { GROUPS } from '../../../core/model/records.js';

async function start(settings, options) {
  const admin = await startHttpAdmin(options);
  const { publish } = httpPublisher(admin);
  publish(siteOf('shop'));
  const callsTo = (path) => admin.calls.filter((call) => call.path === path);
  return { admin, publish, callsTo, follower: follow({ ...SETTINGS.http([admin.address]), ...settings }) };
}

describe('the HTTP source', () => {
  it.each([
    ['2.6.1', { groups: GROUPS }],
    ['2.7', {}],
  ])('follows admin %s, and takes the groups of one edit in one swap', async (_, options) => {
    const { follower, publish, callsTo } = await start({}, options);
    await follower.holds(['shop']);
    await until(() => expect(callsTo('/configs/listener').length).toBeGreaterThan(0));
    publish(siteOf('next'));
    await follower.holds(['next']);
    expect(follower.store.keys('RULE')).toStrictEqual(['next-r']);
    expect([follower.store.swaps.length, follower.status().lastError]).toStrictEqual([2, undefined]);

    const [{ headers, query }] = callsTo('/configs/listener');
    expect([headers['x-real-port'], query.get('namespaceId')]).toStrictEqual([String(PORT), NAMESPACE]);
    expect(JSON.parse(headers.bootstrapinstanceinfo).availableProcessors).toBeGreaterThan(0);
  });

  it('logs in again when its token is refused', async () => {
    const { admin, follower, publish, callsTo } = await start();
    await follower.holds(['shop']);
    admin.login.token = 'token-2';
    publish(siteOf('next'));
    await follower.holds(['next']);
    expect([callsTo('/platform/login').length, follower.status().lastError]).toStrictEqual([2, undefined]);
  });

  it('keeps the routes when an admin that has forgotten the token has none, though no call failed', async () => {
    const { admin, follower, publish } = await start();
    await follower.holds(['shop']);
    admin.login.token = 'token-2';
    publish(siteOf());
    await follower.reports({ emptySince: expect.any(Number), lastError: undefined });
    expect(follower.store.keys('SELECTOR')).toStrictEqual(['shop']);
  });

  it('removes nothing for a list with no record in it', async () => {
    const { admin, follower } = await start();
    await follower.holds(['shop']);
    admin.set('SELECTOR', [null, { error: 'try later' }]);
    await until(() => expect(follower.store.swaps).toHaveLength(2));
    expect(follower.store.keys('SELECTOR')).toStrictEqual(['shop']);
  });

  it('logs in again before its token expires', async () => {
    const { admin, callsTo } = await start();
    admin.login.expiredTime = 1;
    await until(() => expect(callsTo('/platform/login').length).toBeGreaterThan(1));
  });

  it('encrypts the password with the AES settings', async () => {
    const settings = {
      'shenyu.sync.http.password': '123456',
      'shenyu.sync.http.aesSecretKey': 'sixteen byte key',
      'shenyu.sync.http.aesSecretIv': 'a vector of 16 b',
    };
    // From `openssl enc -aes-128-cbc -base64`.
    await (await start(settings, { password: 'SWIyOjS/esmqnCxzW2uC/A==' })).follower.holds(['shop']);
  });

  it('reports a refused login without the password', async () => {
    const { follower } = await start({ 'shenyu.sync.http.password': 'hunter2' });
    await follower.reports({
      state: 'disconnected',
      lastError: /login .* refused with code 500: wrong password \*\*\*$/,
    });
    expect(follower.lines.join()).not.toMatch(/hunter2/);
  });

  it("drops other namespaces' records, and follows an admin whose clock was set back", async () => {
    const { admin, follower } = await start({ 'shenyu.namespace': 'team' });
    await follower.holds(['shop']);
    const [ours, theirs] = recordsIn(siteOf('ours', 'theirs'), 'SELECTOR');
    const records = [
      { ...ours, namespaceId: 'team' },
      { ...theirs, namespaceId: NAMESPACE },
    ];
    admin.set('SELECTOR', records, 1);
    await follower.holds(['ours']);
  });

  it('takes nothing from an answer with a broken group, and recovers', async () => {
    const { admin, follower, publish } = await start();
    await follower.holds(['shop']);
    admin.set('SELECTOR', []);
    admin.set('RULE', null);
    await follower.reports({ lastError: /RULE.data must be a list/ });
    expect(follower.store.keys('SELECTOR')).toStrictEqual(['shop']);
    publish(siteOf('next'));
    await follower.holds(['next']);
  });

  it('readTimeout ends a poll that admin holds for longer', async () => {
    const { follower } = await start({ 'shenyu.sync.http.readTimeout': 150 });
    await follower.reports({ lastError: /silent for 150 ms/ });
  });

  it('a held poll hides neither a dead link nor the gateway from admin', async () => {
    const admin = await startHttpAdmin();
    const link = await startLink(admin.port);
    const follower = follow({ ...SETTINGS.http([link.address]), 'yugate.sync.silenceMs': 600 });
    await until(() => expect(admin.calls.filter(({ headers }) => headers['x-real-port']).length).toBeGreaterThan(4));
    link.silence();
    await follower.reports({ state: 'disconnected', lastError: /silent for 600 ms/ });
  });
});
