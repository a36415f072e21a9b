// Runs when SHENYU_ADMIN_URL names a shenyu-admin on this machine that may be changed. docs/sync.md has the details.
import { onCleanup } from '../support/cleanup.js';
import { describeIf, itIf } from '../support/jest/conditions.js';
import { startLink } from '../support/link.js';
import { request, startUpstream, until } from '../support/net.js';
import { logInToAdmin } from '../support/sync/live-admin.js';
import { SETTINGS } from '../support/sync/publishers.js';
import { NO_SELECTOR, QUICK, startSyncedGateway } from '../support/sync/synced-gateway.js';

const {
  SHENYU_ADMIN_URL,
  SHENYU_ADMIN_VERSION: version = '2.7',
  SHENYU_ADMIN_USER: username = 'admin',
  SHENYU_ADMIN_PASSWORD: password = '123456',
} = process.env;
const NO_RULE = -102;
const ONLINE = 1;

const DEFAULT_TIMING = Object.fromEntries(Object.keys(QUICK).map((key) => [key, undefined]));
const ACCESS = {
  websocket: { 'shenyu.sync.websocket.allowOrigin': 'ws://localhost:9195' },
  http: { 'shenyu.sync.http.username': username, 'shenyu.sync.http.password': password },
};

describeIf(SHENYU_ADMIN_URL).each(['websocket', 'http'])('a live admin over %s', (source) => {
  // Admin stores no alert, so only its answer shows that it took one.
  const alertCodes = {};
  const created = new Set();
  let admin, a, b, link, gateway, untouched;

  const at = (name) => `${name}-${gateway.port}`;
  const pathOf = (name) => `/${at(name)}/1`;
  const create = async (name, upstream) => {
    const route = await admin.createRoute(at(name), upstream);
    created.add(route);
    return { ...route, remove: () => (created.delete(route), route.remove()) };
  };

  beforeAll(async () => {
    const { origin, port } = new URL(SHENYU_ADMIN_URL);
    admin = await logInToAdmin(origin, { username, password });
    [a, b] = [await startUpstream('A'), await startUpstream('B')];
    link = await startLink(Number(port));
    const respond = async ({ url, json }, response) => {
      const reply = await request(Number(port), url, { json });
      alertCodes[json.title] = reply.json?.code;
      response.writeHead(reply.status).end(reply.text);
    };
    const relay = await startUpstream('relay', { respond });
    gateway = await startSyncedGateway({
      ...DEFAULT_TIMING,
      ...SETTINGS[source]([link.address]),
      ...ACCESS[source],
      'yugate.sync.silenceMs': 9000,
      'shenyu.alert': { enabled: true, admins: relay.address },
    });
    await gateway.becomesReady();

    onCleanup(async () => {
      for (const route of created) await route.remove();
    });
    await create('keep', a);
    untouched = { [pathOf('keep')]: 'A' };
    await gateway.serves(untouched);
  });

  it('traffic follows a create, edits, a disable and a delete', () =>
    gateway.keepsServing(untouched, async () => {
      const follows = async (what, answer) => {
        const startedAt = performance.now();
        await gateway.serves({ [pathOf('shop')]: answer });
        console.info(`${what}: ${Math.round(performance.now() - startedAt)} ms after admin's answer`);
      };
      const shop = await create('shop', a);
      await follows('create', 'A');
      await shop.moveTo(b);
      await follows('edit of the upstreams', 'B');
      await shop.enable(false);
      await follows('disable', NO_SELECTOR);
      await shop.enable(true);
      await follows('enable', 'B');
      await shop.narrowTo(`/${at('shop')}/2`);
      await follows('edit of the rule', NO_RULE);
      await shop.remove();
      await follows('delete', NO_SELECTOR);
    }));

  it('ten rounds of "sync all" fail no request', () =>
    gateway.keepsServing(untouched, async () => {
      for (let round = 0; round < 10; round++) await admin.syncAll();
      await create('last', b);
      await gateway.serves({ [pathOf('last')]: 'B' });
    }));

  // Admin 2.6 has no list of instances.
  itIf(!version.startsWith('2.6'))('admin lists the gateway', async () => {
    const isOurs = ({ instancePort }) => instancePort === String(gateway.port);
    await until(async () => expect((await admin.instances()).find(isOurs)?.instanceState).toBe(ONLINE), 90_000);
  });

  it.each(['cut', 'silence'])("catches up after a link's %s", (outage) =>
    gateway.keepsServing(untouched, async () => {
      const old = await create(`old-${outage}`, a);
      await gateway.serves({ [pathOf(`old-${outage}`)]: 'A' });
      link[outage]();
      await gateway.reports({ state: 'disconnected', stale: true });
      await old.remove();
      await create(`new-${outage}`, b);
      link.restore();
      await gateway.serves({ [pathOf(`old-${outage}`)]: NO_SELECTOR, [pathOf(`new-${outage}`)]: 'B' });
    }),
  );

  it('admin accepts the alert that sync was lost', () =>
    gateway.eventually(() => expect(alertCodes['Yugate-Sync-Lost']).toBe(200)));

  it('has rejected none of the records that admin published', async () => {
    expect((await gateway.status()).rejected).toStrictEqual([]);
  });
});
