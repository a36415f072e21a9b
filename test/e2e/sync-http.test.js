import assert from 'node:assert/strict';
import { test } from 'node:test';
import { GROUPS } from '#dist/core/model/records.js';
import { startLink } from '../support/link.js';
import { until } from '../support/net.js';
import { startHttpAdmin } from '../support/sync/admin.js';
import { follow, PORT } from '../support/sync/follower.js';
import { httpPublisher, SETTINGS } from '../support/sync/publishers.js';
import { NAMESPACE, recordsIn, siteOf } from '../support/sync/records.js';

async function start(t, settings, options) {
  const admin = await startHttpAdmin(t, options);
  const { publish } = httpPublisher(admin);
  publish(siteOf('shop'));
  const callsTo = (path) => admin.calls.filter((call) => call.path === path);
  return { admin, publish, callsTo, follower: follow(t, { ...SETTINGS.http([admin.address]), ...settings }) };
}

for (const [version, options] of Object.entries({ '2.6.1': { groups: GROUPS }, 2.7: {} })) {
  test(`follows admin ${version}, and takes the groups of one edit in one swap`, async (t) => {
    const { follower, publish, callsTo } = await start(t, {}, options);
    await follower.holds(['shop']);
    await until(() => assert.ok(callsTo('/configs/listener').length > 0));
    publish(siteOf('next'));
    await follower.holds(['next']);
    assert.deepEqual(follower.store.keys('RULE'), ['next-r']);
    assert.deepEqual([follower.store.swaps.length, follower.status().lastError], [2, undefined]);

    const [{ headers, query }] = callsTo('/configs/listener');
    assert.deepEqual([headers['x-real-port'], query.get('namespaceId')], [String(PORT), NAMESPACE]);
    assert.ok(JSON.parse(headers.bootstrapinstanceinfo).availableProcessors > 0);
  });
}

test('logs in again when its token is refused', async (t) => {
  const { admin, follower, publish, callsTo } = await start(t);
  await follower.holds(['shop']);
  admin.login.token = 'token-2';
  publish(siteOf('next'));
  await follower.holds(['next']);
  assert.deepEqual([callsTo('/platform/login').length, follower.status().lastError], [2, undefined]);
});

test('logs in again before its token expires', async (t) => {
  const { admin, callsTo } = await start(t);
  admin.login.expiredTime = 1;
  await until(() => assert.ok(callsTo('/platform/login').length > 1));
});

test('encrypts the password with the AES settings', async (t) => {
  const settings = {
    'shenyu.sync.http.password': '123456',
    'shenyu.sync.http.aesSecretKey': 'sixteen byte key',
    'shenyu.sync.http.aesSecretIv': 'a vector of 16 b',
  };
  // From `openssl enc -aes-128-cbc -base64`.
  await (await start(t, settings, { password: 'SWIyOjS/esmqnCxzW2uC/A==' })).follower.holds(['shop']);
});

test('reports a refused login without the password', async (t) => {
  const { follower } = await start(t, { 'shenyu.sync.http.password': 'hunter2' });
  await follower.reports({
    state: 'disconnected',
    lastError: /login .* refused with code 500: wrong password \*\*\*$/,
  });
  assert.doesNotMatch(follower.lines.join(), /hunter2/);
});

test("drops other namespaces' records, and follows an admin whose clock was set back", async (t) => {
  const { admin, follower } = await start(t, { 'shenyu.namespace': 'team' });
  await follower.holds(['shop']);
  const [ours, theirs] = recordsIn(siteOf('ours', 'theirs'), 'SELECTOR');
  const records = [
    { ...ours, namespaceId: 'team' },
    { ...theirs, namespaceId: NAMESPACE },
  ];
  admin.set('SELECTOR', records, 1);
  await follower.holds(['ours']);
});

test('takes nothing from an answer with a broken group, and recovers', async (t) => {
  const { admin, follower, publish } = await start(t);
  await follower.holds(['shop']);
  admin.set('SELECTOR', []);
  admin.set('RULE', null);
  await follower.reports({ lastError: /RULE.data must be a list/ });
  assert.deepEqual(follower.store.keys('SELECTOR'), ['shop']);
  publish(siteOf('next'));
  await follower.holds(['next']);
});

test('readTimeout ends a poll that admin holds for longer', async (t) => {
  const { follower } = await start(t, { 'shenyu.sync.http.readTimeout': 150 });
  await follower.reports({ lastError: /silent for 150 ms/ });
});

test('a held poll hides neither a dead link nor the gateway from admin', async (t) => {
  const admin = await startHttpAdmin(t);
  const link = await startLink(t, admin.port);
  const follower = follow(t, { ...SETTINGS.http([link.address]), 'yugate.sync.silenceMs': 600 });
  await until(() => assert.ok(admin.calls.filter(({ headers }) => headers['x-real-port']).length > 4));
  link.silence();
  await follower.reports({ state: 'disconnected', lastError: /silent for 600 ms/ });
});
