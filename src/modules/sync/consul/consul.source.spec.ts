import { startUpstream, until } from '#test/support/net.js';
import { startConsul } from '#test/support/sync/config-centres.js';
import { followServer } from '#test/support/sync/follower.js';
import { pathKeys, siteOf } from '#test/support/sync/records.js';

describe('the Consul source', () => {
  it('blocks for waitTime in whole seconds, and takes a 404 for an empty store', async () => {
    const consul = await startConsul();
    const keys = pathKeys(siteOf('shop'));
    await consul.write(keys);
    const follower = followServer('consul', consul, { waitTime: 2900 });
    await follower.holds(['shop']);
    await consul.write(Object.fromEntries(Object.keys(keys).map((key) => [key, null])));
    await follower.holds([], 'PLUGIN');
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
