import { startUpstream, until } from '#test/support/net.js';
import { startConsul } from '#test/support/sync/config-centres.js';
import { follow, followServer } from '#test/support/sync/follower.js';
import { SETTINGS } from '#test/support/sync/publishers.js';
import { NAMESPACE, pathKeys, recordsIn, siteOf } from '#test/support/sync/records.js';

const ROOT = `/${NAMESPACE}/shenyu/`;

async function followShop(settings = { waitTime: 1000 }) {
  const consul = await startConsul();
  await consul.write(pathKeys(siteOf('gone', 'shop')));
  const follower = followServer('consul', consul, settings);
  await follower.holds(['gone', 'shop']);
  return { consul, follower };
}

describe('the Consul source', () => {
  it.each([ROOT, `${ROOT}selector/divide/shop`])('keeps its records while the ACLs hide %s', async (hidden) => {
    const { consul, follower } = await followShop();
    consul.store.hidden = hidden;
    await consul.write({ '/other': 'x' });
    await follower.reports({
      state: 'disconnected',
      stale: true,
      lastError: /denied \(HTTP 403\); check Consul's ACLs/,
    });
    consul.store.hidden = '/shenyu/';
    await follower.reports({ state: 'connected' });
    expect(follower.store.swaps).toHaveLength(1);
    await consul.write({ [`${ROOT}selector/divide/gone`]: null });
    await follower.holds(['shop']);
  });

  it.each([
    ['with an index that has not moved', () => ({})],
    [
      'where Consul denies by default',
      (index) => ({ 'X-Consul-Index': index + 1, 'X-Consul-Default-ACL-Policy': 'deny' }),
    ],
  ])('doubts a listing that is suddenly empty %s', async (_, headersAt) => {
    const { consul, follower } = await followShop({ waitTime: 1000, watchDelay: 600_000 });
    const { index } = consul.store;
    consul.store.intercept = () => ({ status: 404, headers: { 'X-Consul-Index': index, ...headersAt(index) } });
    await follower.reports({ state: 'disconnected', lastError: /is suddenly empty/ });
    expect(follower.store.keys('SELECTOR')).toStrictEqual(['gone', 'shop']);
  });

  it("does not turn to a root of 2.6.1 that lacks the snapshot's routes while its own root is hidden", async () => {
    const consul = await startConsul();
    await consul.write({ ...pathKeys(siteOf('shop')), ...pathKeys(siteOf('legacy'), '/shenyu/') });
    consul.store.hidden = ROOT;
    const follower = followServer('consul', consul);
    follower.store.apply('consul', [
      { op: 'upsert', group: 'SELECTOR', records: recordsIn(siteOf('shop'), 'SELECTOR') },
    ]);
    await follower.reports({ state: 'disconnected', lastError: /check Consul's ACLs/ });
    expect(follower.store.keys('SELECTOR')).toStrictEqual(['shop']);
  });

  it("applies a delete although the empty root's query is still held at an older index", async () => {
    const consul = await startConsul();
    await consul.write(pathKeys(siteOf('gone', 'shop')));
    const neverAnswered = new Promise(() => {});
    consul.store.intercept = ({ path, query }) =>
      path === '/v1/kv/shenyu/' && query.has('index') ? neverAnswered : undefined;
    // A removal that is not confirmed waits sixty times as long as `settleMs`.
    const timing = { 'yugate.sync.settleMs': 1000, 'yugate.sync.silenceMs': 600_000 };
    const follower = follow({ ...SETTINGS.consul([consul.address]), ...timing });
    await follower.holds(['gone', 'shop']);
    await consul.write({ [`${ROOT}selector/divide/gone`]: null });
    await follower.holds(['shop']);
  });

  it('blocks for waitTime in whole seconds, and takes a 404 for an empty store', async () => {
    const consul = await startConsul();
    const keys = pathKeys(siteOf('shop'));
    await consul.write(keys);
    const follower = followServer('consul', consul, { waitTime: 2900 });
    await follower.holds(['shop']);
    await consul.write(Object.fromEntries(Object.keys(keys).map((key) => [key, null])));
    await follower.holds([], 'PLUGIN');
    expect(consul.calls.every(({ query }) => query.has('consistent'))).toBe(true);
    expect(new Set(consul.calls.map(({ query }) => query.get('wait')))).toStrictEqual(new Set([null, '2s']));
  });

  it('starts again when the index goes back, as after a restore from backup', async () => {
    const consul = await startConsul();
    consul.store.index = 1000;
    await consul.write(pathKeys(siteOf('shop')));
    const follower = followServer('consul', consul, { waitTime: 1000 });
    await follower.holds(['shop']);
    consul.store.values.clear();
    consul.store.index = 1;
    await consul.write(pathKeys(siteOf('restored')));
    await follower.holds(['restored']);
    await until(() => expect(consul.calls.at(-1).query.get('index')).toBe(String(consul.store.index)));
  });

  it("takes no other server's 404 for an empty store, and pauses for watchDelay", async () => {
    const start = async (settings) => {
      const other = await startUpstream('', { respond: (_, response) => response.writeHead(404).end() });
      const follower = followServer('consul', other, settings);
      await follower.reports({ state: 'disconnected', lastError: /without X-Consul-Index/ });
      expect(follower.store.swaps).toStrictEqual([]);
      return other.seen;
    };
    const [patient, eager] = [await start({ watchDelay: 600_000 }), await start()];
    await until(() => expect(eager.length).toBeGreaterThan(8));
    expect(patient.length).toBeLessThanOrEqual(2);
  });
});
