import { startLink } from '../support/link.js';
import { until } from '../support/net.js';
import { follow, followServer } from '../support/sync/follower.js';
import { pathPublisher, SETTINGS } from '../support/sync/publishers.js';
import { guard, NAMESPACE, pathKeys, PLUGINS, siteOf } from '../support/sync/records.js';
import { describeSourceContract } from '../support/sync/source-contract.js';
import { startConsul } from './support/consul.js';
import { INSTALL_TIMEOUT_MS } from './support/install.js';

const ROOT = `${NAMESPACE}/shenyu/`;
const LEGACY_ROOT = 'shenyu/';
const DENIED = { state: 'disconnected', lastError: /Consul's ACLs/ };

const read = (prefix) => `key_prefix "${prefix}" { policy = "read" }\n`;
const deny = (prefix) => `key_prefix "${prefix}" { policy = "deny" }\n`;

describe('sync from Consul', () => {
  let consul;

  beforeAll(async () => {
    consul = await startConsul();
  }, INSTALL_TIMEOUT_MS);

  describeSourceContract('consul', { getServer: () => consul, publisherFor: pathPublisher });

  it("applies a delete without waiting for the empty root's query to end", async () => {
    await consul.call('DELETE', 'kv/?recurse');
    await consul.write({ '/service/other/leader': 'x', ...pathKeys(siteOf('gone', 'shop')) });
    const follower = follow({
      ...SETTINGS.consul([consul.address]),
      'shenyu.sync.consul.waitTime': 600_000,
      // A removal that is not confirmed waits sixty times as long as this.
      'yugate.sync.settleMs': 1000,
    });
    await follower.holds(['gone', 'shop']);
    await consul.write({ [`/${ROOT}selector/divide/gone`]: null });
    await follower.holds(['shop']);
  });

  it('applies the removal of the whole tree', async () => {
    const follower = followServer('consul', consul);
    await follower.holds(['shop']);
    await consul.call('DELETE', `kv/${ROOT}?recurse`);
    await follower.holds([], 'PLUGIN');
  });
});

describe('sync from a Consul with ACLs', () => {
  const ALL = ['no-admin', 'shop'];
  let consul;

  const followAllowed = async (rules, server = consul) => {
    await consul.allowAnonymous(rules);
    return followServer('consul', server, { waitTime: 1000 });
  };

  beforeAll(async () => {
    consul = await startConsul({ acl: {} });
  }, INSTALL_TIMEOUT_MS);

  beforeEach(async () => {
    await consul.call('DELETE', 'kv/?recurse');
    await consul.write(pathKeys([...siteOf('shop'), ...guard('no-admin', '/shop/admin')]));
    await consul.write(pathKeys(siteOf('legacy'), `/${LEGACY_ROOT}`));
  });

  it.each([
    ['everything', read('other/')],
    ['its root, but not a stale root of 2.6.1', read(LEGACY_ROOT)],
    ["a guard's folder", read('') + deny(`${ROOT}selector/waf/`)],
    ['one key', `${read('')} key "${ROOT}selector/waf/no-admin" { policy = "deny" }`],
  ])('keeps its records while they hide %s', async (_, rules) => {
    const follower = await followAllowed(read(''));
    await follower.holds(ALL);
    await consul.allowAnonymous(rules);
    await follower.reports({ ...DENIED, stale: true });
    await consul.write(pathKeys(siteOf('later')));
    await consul.allowAnonymous(read(''));
    await follower.holds(['later', ...ALL]);
    expect(follower.store.swaps.flat().filter(({ op }) => op === 'delete')).toStrictEqual([]);
    expect(JSON.stringify(follower.store.swaps)).not.toMatch(/legacy/);
  });

  it('keeps a key that was hidden during an outage', async () => {
    const link = await startLink(consul.port);
    const follower = await followAllowed(read(''), link);
    await follower.holds(ALL);
    link.cut();
    await consul.allowAnonymous(read('') + deny(`${ROOT}selector/waf/no-`));
    link.restore();
    await follower.reports(DENIED);
    expect(follower.store.keys('SELECTOR')).toStrictEqual(ALL);
  });

  it.each([
    ['everything', read('other/')],
    ["a guard's rules", read('') + deny(`${ROOT}rule/waf/`)],
  ])('gives no first configuration while they hide %s', async (_, rules) => {
    const follower = await followAllowed(rules);
    await follower.reports(DENIED);
    expect(follower.store.swaps).toStrictEqual([]);
  });

  it('follows deletes while they hide only the root that is not in use', async () => {
    const follower = await followAllowed(read(ROOT));
    await follower.holds(ALL);
    await consul.write({ [`/${ROOT}selector/divide/shop`]: null });
    await follower.holds(['no-admin']);
    expect(follower.status().lastError).toBeUndefined();
  });

  it('stays connected when they begin to hide the root that is not in use', async () => {
    const link = await startLink(consul.port);
    const follower = await followAllowed(read(''), link);
    await follower.holds(ALL);
    await consul.allowAnonymous(read(ROOT));
    // Each query has a connection of its own, so by then both roots have been listed under the new rules.
    const before = link.accepted();
    await until(() => expect(link.accepted()).toBeGreaterThan(before + 5));
    expect(follower.status()).not.toHaveProperty('lastError');
  });

  it("follows admin 2.6.1 while they hide 2.7's root, and says so", async () => {
    await consul.call('DELETE', `kv/${ROOT}?recurse`);
    const follower = await followAllowed(read(LEGACY_ROOT));
    await follower.holds(['legacy']);
    await consul.write({ [`/${LEGACY_ROOT}selector/divide/legacy`]: null });
    await follower.holds([]);
    await follower.reports({ state: 'connected', lastError: /is hidden by Consul's ACLs, so \/shenyu\/ is used/ });
  });
});

describe('sync from a Consul that asks for the right to list', () => {
  it(
    'needs that right for the root in use alone',
    async () => {
      const consul = await startConsul({ acl: { enable_key_list_policy: true } });
      await consul.write(pathKeys(PLUGINS));
      await consul.allowAnonymous(read(ROOT));
      const follower = followServer('consul', consul);
      await follower.reports(DENIED);
      await consul.allowAnonymous(`key_prefix "${ROOT}" { policy = "list" }`);
      await follower.holds(['divide', 'waf'], 'PLUGIN');
      await follower.reports({ state: 'connected' });
    },
    INSTALL_TIMEOUT_MS,
  );
});
