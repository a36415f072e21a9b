// What an operator sees of an admin that has come back on an empty database, and the two ways to accept it.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { KEY } from '../support/gateway.js';
import { startUpstream } from '../support/net.js';
import { snapshotFrames, startWebsocketAdmin } from '../support/sync/admin.js';
import { SETTINGS } from '../support/sync/publishers.js';
import { FRESH_ADMIN, guard, PLUGINS, route } from '../support/sync/records.js';
import { NO_SELECTOR, startSyncedGateway } from '../support/sync/synced-gateway.js';

const OLD = { '/shop/1': 'A', '/shop/admin': 403 };
const ACCEPT = '/yugate/sync/accept-empty';

async function startAndWipeAdmin(settings) {
  const [admin, a] = [await startWebsocketAdmin(), await startUpstream()];
  admin.snapshot = snapshotFrames([...PLUGINS, ...route('shop', a), ...guard('deny', '/shop/admin')]);
  const gateway = await startSyncedGateway({ ...SETTINGS.websocket([admin.address]), ...settings });
  await gateway.serves(OLD);
  admin.snapshot = snapshotFrames(FRESH_ADMIN);
  for (const socket of admin.sockets) socket.terminate();
  return gateway;
}

describe('an admin that comes back without routes', () => {
  let alerts, gateway;

  const accept = (query = '') => gateway.http.post(ACCEPT + query).set('localKey', KEY);
  const saved = () => readFileSync(join(gateway.dir, 'snapshot.json'), 'utf8');

  beforeAll(async () => {
    alerts = await startUpstream('{"code":200}');
    gateway = await startAndWipeAdmin({
      'shenyu.netty.http.workerCount': 2,
      'shenyu.local.enabled': false,
      'shenyu.alert': { enabled: true, admins: alerts.address },
      'yugate.snapshot.file': 'snapshot.json',
    });
    await gateway.reports({ state: 'connected', stale: true, emptySince: expect.any(Number) });
  });

  it('is reported in an alert, the log and the console', async () => {
    const alert = () => alerts.seen.find(({ json }) => json.title === 'Yugate-Sync-Empty').json;
    await gateway.eventually(() => expect(alert().content).toMatch(/^Sync from websocket came back without routes/));
    expect(gateway.output()).toContain(ACCEPT);
    const { body } = await gateway.keyed('/yugate/console/api/overview').expect(200);
    expect(body.sync).toMatchObject([{ stale: true, emptySince: expect.any(Number) }]);
  });

  it('is not accepted without the key, by a GET, or for another source', async () => {
    await gateway.http.post(ACCEPT).expect(403);
    await gateway.keyed(ACCEPT).expect(405);
    await accept('?source=etcd').expect(400, /must name a sync source/);
    await gateway.serves(OLD);
    await gateway.eventually(() => expect(saved()).toMatch(/\/shop\//));
  });

  it('is in force on every worker when the call is answered, and is then saved', async () => {
    await accept('?source=websocket').expect(200, { accepted: ['websocket'] });
    for (let call = 0; call < 4; call++) expect(await gateway.answer('/shop/1')).toBe(NO_SELECTOR);
    await gateway.reports({ stale: false, emptySince: undefined });
    await gateway.eventually(() => expect(saved()).not.toMatch(/\/shop\//));
    await accept().expect(200, { accepted: [] });
  });
});

describe('yugate.sync.allowEmpty', () => {
  it('believes such an admin at once', async () => {
    const gateway = await startAndWipeAdmin({ 'yugate.sync.allowEmpty': true });
    await gateway.serves({ '/shop/1': NO_SELECTOR });
    await gateway.reports({ stale: false });
  });
});
