// Sync as an operator meets it: the snapshot, readiness, the alert, and life beside other origins.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { startLink } from '../support/link.js';
import { startUpstream } from '../support/net.js';
import { addRoute, clearRoutes } from '../support/routes.js';
import { frame, snapshotFrames, startWebsocketAdmin } from '../support/sync/admin.js';
import { startConsul } from '../support/sync/config-centres.js';
import { SETTINGS } from '../support/sync/publishers.js';
import { pathKeys, PLUGINS, recordsIn, route } from '../support/sync/records.js';
import { NO_SELECTOR, startSyncedGateway } from '../support/sync/synced-gateway.js';

const STORED = readFileSync(new URL('../fixtures/snapshot-v1.json', import.meta.url), 'utf8');

async function startFromSnapshot(t, content) {
  const admin = Object.assign(await startWebsocketAdmin(t), { origin: 'ws://refuses-everyone' });
  const settings = { ...SETTINGS.websocket([admin.address]), 'yugate.snapshot.file': 'snapshot.json' };
  return startSyncedGateway(t, settings, { files: { 'snapshot.json': content } });
}

test('serves a stored snapshot of format version 1 from its first request, and says that it is stale', async (t) => {
  const a = await startUpstream(t);
  const gateway = await startFromSnapshot(t, STORED.replace('127.0.0.1:18181', a.address));
  assert.deepEqual([await gateway.answer('/shop/1'), await gateway.answer('/shop/admin')], ['A', 403]);
  assert.ok(await gateway.isReady());
  await gateway.reports({ state: 'disconnected', stale: true, lastChangeAt: JSON.parse(STORED).savedAt });
  assert.deepEqual((await gateway.status()).rejected, []);
  assert.match(gateway.output(), /serving the snapshot of 2026-09-21\S+, which is stale/);
});

test('with a damaged snapshot, starts, is healthy and is not ready', async (t) => {
  const gateway = await startFromSnapshot(t, STORED.slice(0, 500));
  assert.equal(await gateway.isReady(), false);
  for (const path of ['/actuator/health', '/health_check']) assert.equal((await gateway.send(path)).json.status, 'UP');
  assert.match(gateway.output(), /snapshot .* is damaged/);
});

test('without a source, is ready once the port is bound', async (t) => {
  const gateway = await startSyncedGateway(t, {});
  assert.deepEqual([await gateway.isReady(), (await gateway.status()).sync], [true, []]);
});

test('two sources, the routes file and the local API', async (t) => {
  const [a, alerts] = [await startUpstream(t), await startUpstream(t, '{"code":200}')];
  const [admin, consul] = [await startWebsocketAdmin(t), await startConsul(t)];
  const link = await startLink(t, admin.port);
  admin.snapshot = snapshotFrames([...PLUGINS, ...route('admin', a)]);
  const settings = {
    ...SETTINGS.websocket([link.address]),
    ...SETTINGS.consul([consul.address]),
    'yugate.sync.silenceMs': 60_000,
    'shenyu.alert': { enabled: true, admins: alerts.address },
  };
  const routes = { routes: [{ name: 'file', path: '/file/**', upstreams: [a.url] }] };
  const gateway = await startSyncedGateway(t, settings, { routes });
  const others = { '/consul/1': 'A', '/file/1': 'A', '/local/1': 'A' };

  await t.test('readiness waits for each source', async () => {
    await gateway.serves({ '/admin/1': 'A' });
    assert.equal(await gateway.isReady(), false);
    await consul.write(pathKeys([...PLUGINS, ...route('consul', a)]));
    await gateway.eventually(async () => assert.ok(await gateway.isReady()));
  });

  await t.test("no refresh removes another origin's routes", async () => {
    await addRoute(gateway, '/local/**', a);
    await gateway.keepsServing(others, async () => {
      admin.send(...snapshotFrames([...PLUGINS, ...route('next', a)], 'REFRESH'));
      await gateway.serves({ '/admin/1': NO_SELECTOR, '/next/1': 'A' });
    });
    await clearRoutes(gateway);
    await gateway.serves({ ...others, '/local/1': NO_SELECTOR, '/next/1': 'A' });
  });

  await t.test('a bad record is reported and set aside, while the rest of its frame applies', async () => {
    const site = [...route('bad', a), ...route('good', a)];
    const [bad, good] = recordsIn(site, 'SELECTOR');
    delete bad.pluginName;
    admin.send(frame('SELECTOR', 'UPDATE', [bad, good]));
    for (const group of ['RULE', 'DISCOVER_UPSTREAM']) admin.send(frame(group, 'UPDATE', recordsIn(site, group)));
    await gateway.serves({ '/good/1': 'A', '/bad/1': NO_SELECTOR });
    const { rejected } = await gateway.status();
    assert.deepEqual(
      rejected.map(({ group, key }) => `${group} ${key}`),
      ['SELECTOR bad'],
    );
  });

  await t.test('lost sync is reported to admin', async () => {
    link.cut();
    const lost = () => alerts.seen.find(({ json }) => json.title === 'Yugate-Sync-Lost');
    await gateway.eventually(() => assert.match(lost().json.content, /^Sync from websocket is lost/));
    assert.equal(lost().url, '/alert/report');
    await gateway.reports({ source: 'consul', state: 'connected' }, 1);
  });
});
