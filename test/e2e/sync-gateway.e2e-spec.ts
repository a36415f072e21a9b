// Sync as an operator meets it: the snapshot, readiness, the alert, and life beside other origins.
import { readFileSync } from 'node:fs';
import { startLink } from '../support/link.js';
import { startUpstream } from '../support/net.js';
import { addRoute, clearRoutes } from '../support/routes.js';
import { frame, snapshotFrames, startWebsocketAdmin } from '../support/sync/admin.js';
import { startConsul } from '../support/sync/config-centres.js';
import { SETTINGS } from '../support/sync/publishers.js';
import { pathKeys, PLUGINS, recordsIn, route } from '../support/sync/records.js';
import { NO_SELECTOR, startSyncedGateway } from '../support/sync/synced-gateway.js';

const STORED = readFileSync(new URL('../fixtures/snapshot-v1.json', import.meta.url), 'utf8');

async function startFromSnapshot(content) {
  const admin = Object.assign(await startWebsocketAdmin(), { origin: 'ws://refuses-everyone' });
  const settings = { ...SETTINGS.websocket([admin.address]), 'yugate.snapshot.file': 'snapshot.json' };
  return startSyncedGateway(settings, { files: { 'snapshot.json': content } });
}

describe('a gateway that has just started', () => {
  it('serves a stored snapshot of format version 1 from its first request, and says that it is stale', async () => {
    const a = await startUpstream();
    const gateway = await startFromSnapshot(STORED.replace('127.0.0.1:18181', a.address));
    await gateway.http.get('/shop/1').expect(200, 'A');
    expect(await gateway.answer('/shop/admin')).toBe(403);
    expect(await gateway.isReady()).toBe(true);
    await gateway.reports({ state: 'disconnected', stale: true, lastChangeAt: JSON.parse(STORED).savedAt });
    expect((await gateway.status()).rejected).toStrictEqual([]);
    expect(gateway.output()).toMatch(/serving the snapshot of 2026-09-21\S+, which is stale/);
  });

  it('with a damaged snapshot, starts, is healthy and is not ready', async () => {
    const gateway = await startFromSnapshot(STORED.slice(0, 500));
    expect(await gateway.isReady()).toBe(false);
    for (const path of ['/actuator/health', '/health_check']) {
      const { body } = await gateway.http.get(path).expect(200);
      expect(body.status).toBe('UP');
    }
    expect(gateway.output()).toMatch(/snapshot .* is damaged/);
  });

  it('without a source, is ready once the port is bound', async () => {
    const gateway = await startSyncedGateway({});
    expect([await gateway.isReady(), (await gateway.status()).sync]).toStrictEqual([true, []]);
  });
});

describe('two sources, the routes file and the local API', () => {
  const others = { '/consul/1': 'A', '/file/1': 'A', '/local/1': 'A' };
  let a, alerts, admin, consul, link, gateway;

  beforeAll(async () => {
    [a, alerts] = [await startUpstream(), await startUpstream('{"code":200}')];
    [admin, consul] = [await startWebsocketAdmin(), await startConsul()];
    link = await startLink(admin.port);
    admin.snapshot = snapshotFrames([...PLUGINS, ...route('admin', a)]);
    const settings = {
      ...SETTINGS.websocket([link.address]),
      ...SETTINGS.consul([consul.address]),
      'yugate.sync.silenceMs': 60_000,
      'shenyu.alert': { enabled: true, admins: alerts.address },
    };
    const routes = { routes: [{ name: 'file', path: '/file/**', upstreams: [a.url] }] };
    gateway = await startSyncedGateway(settings, { routes });
  });

  it('readiness waits for each source', async () => {
    await gateway.serves({ '/admin/1': 'A' });
    expect(await gateway.isReady()).toBe(false);
    await consul.write(pathKeys([...PLUGINS, ...route('consul', a)]));
    await gateway.becomesReady();
  });

  it("no refresh removes another origin's routes", async () => {
    await addRoute(gateway, '/local/**', a);
    await gateway.keepsServing(others, async () => {
      admin.send(...snapshotFrames([...PLUGINS, ...route('next', a)], 'REFRESH'));
      await gateway.serves({ '/admin/1': NO_SELECTOR, '/next/1': 'A' });
    });
    await clearRoutes(gateway);
    await gateway.serves({ ...others, '/local/1': NO_SELECTOR, '/next/1': 'A' });
  });

  it('a bad record is reported and set aside, while the rest of its frame applies', async () => {
    const site = [...route('bad', a), ...route('good', a)];
    const [bad, good] = recordsIn(site, 'SELECTOR');
    delete bad.pluginName;
    admin.send(frame('SELECTOR', 'UPDATE', [bad, good]));
    for (const group of ['RULE', 'DISCOVER_UPSTREAM']) admin.send(frame(group, 'UPDATE', recordsIn(site, group)));
    await gateway.serves({ '/good/1': 'A', '/bad/1': NO_SELECTOR });
    const { rejected } = await gateway.status();
    expect(rejected.map(({ group, key }) => `${group} ${key}`)).toStrictEqual(['SELECTOR bad']);
  });

  it('lost sync is reported to admin', async () => {
    link.cut();
    const lost = () => alerts.seen.find(({ json }) => json.title === 'Yugate-Sync-Lost');
    await gateway.eventually(() => expect(lost().json.content).toMatch(/^Sync from websocket is lost/));
    expect(lost().url).toBe('/alert/report');
    await gateway.reports({ source: 'consul', state: 'connected' }, 1);
  });
});
