import { startLink } from '../support/link.js';
import { startUpstream, until } from '../support/net.js';
import { SETTINGS } from '../support/sync/publishers.js';
import { guard, NAMESPACE, pathKeys, PLUGINS, route } from '../support/sync/records.js';
import { NO_SELECTOR, startSyncedGateway } from '../support/sync/synced-gateway.js';
import { base64, startEtcd, startEtcdCluster } from './support/etcd.js';
import { INSTALL_TIMEOUT_MS } from './support/install.js';
import { entryOf, expectToMoveWithoutGap, startRegistered, untilRegistered } from './support/registered.js';
import { startWatchStaller } from './support/watch-staller.js';

const ROOT = `/${NAMESPACE}/shenyu/`;
const OLD_ROOT = '/shenyu/';
const removalOf = (keys) => Object.fromEntries(Object.keys(keys).map((key) => [key, null]));

let a, b;

beforeAll(async () => {
  [a, b] = [await startUpstream('A'), await startUpstream('B')];
});

describe('an etcd cluster with a hung follower', () => {
  let members, addresses;

  beforeAll(async () => {
    members = await startEtcdCluster(3);
    await members[0].write(pathKeys([...PLUGINS, ...route('shop', a)]));
  }, INSTALL_TIMEOUT_MS);

  beforeEach(async () => {
    const { leader, header } = await members[0].call('maintenance/status', {});
    if (leader === header.member_id) members.reverse();
    addresses = members.map(({ address }) => address);
  });

  it('keeps the gateway registered, with every default', async () => {
    const gateway = await startRegistered('etcd', addresses.join());
    await untilRegistered(gateway);
    members[0].hang();
    await expectToMoveWithoutGap(gateway, members[1]);
  });

  it('does not hold up the first read', async () => {
    members[0].hang();
    const gateway = await startSyncedGateway({ ...SETTINGS.etcd(addresses), 'yugate.sync.silenceMs': 600_000 });
    await gateway.serves({ '/shop/1': 'A' });
  });

  it('is left by the source, which misses no change', async () => {
    const gateway = await startSyncedGateway(SETTINGS.etcd(addresses));
    await gateway.serves({ '/shop/1': 'A' });
    members[0].hang();
    await gateway.keepsServing({ '/shop/1': 'A' }, async () => {
      await members[1].write(pathKeys(route('next', b)));
      await gateway.serves({ '/next/1': 'B' });
    });
  });
});

describe('an etcd watch that stalls while reads are answered', () => {
  const guardKeys = pathKeys(guard('no-admin', '/shop/admin'));
  let etcd, proxy;

  beforeAll(async () => {
    etcd = await startEtcd();
  }, INSTALL_TIMEOUT_MS);

  beforeEach(async () => {
    proxy = await startWatchStaller(etcd);
    await etcd.write({ ...pathKeys([...PLUGINS, ...route('keep', a), ...route('shop', a)]), ...guardKeys });
  });

  it.each([
    ['an edit', () => pathKeys(route('shop', b)), 'B'],
    ['a delete', () => removalOf(pathKeys(route('shop', a))), NO_SELECTOR],
  ])('is replaced when it owes %s', async (_, change, answer) => {
    const gateway = await startSyncedGateway(SETTINGS.etcd([proxy.address]));
    await gateway.serves({ '/shop/1': 'A' });
    proxy.stall();
    await etcd.write(change());
    await gateway.serves({ '/shop/1': answer });
    expect(gateway.output()).toContain(`the watch of ${ROOT}`);
  });

  it('does not confirm the first half of a refresh', async () => {
    const timing = { 'yugate.sync.settleMs': 2000, 'yugate.sync.silenceMs': 4500 };
    const gateway = await startSyncedGateway({ ...SETTINGS.etcd([proxy.address]), ...timing });
    await gateway.serves({ '/shop/admin': 403 });
    await gateway.keepsServing({ '/shop/admin': 403 }, async () => {
      await etcd.write(removalOf(guardKeys));
      await proxy.delivered(Object.keys(guardKeys).at(-1));
      proxy.stall();
      await etcd.write({ ...guardKeys, ...pathKeys(route('later', b)) });
      await gateway.serves({ '/later/1': 'B' });
    });
  });
});

describe('etcd with users and roles', () => {
  const PASSWORD = 'open/se%same';
  const SECRET = /se%(25)?same|open(\/|%2F)/;
  let etcd;
  let users = 0;

  const rangeOf = (prefix) => ({ key: base64(prefix), range_end: base64(`${prefix.slice(0, -1)}0`) });
  const loginAt = (name, { address }) => `${name}:${encodeURIComponent(PASSWORD)}@${address}`;
  async function addUser(permType, ...prefixes) {
    const name = `user${++users}`;
    const grant = (prefix) => etcd.call('auth/role/grant', { name, perm: { permType, ...rangeOf(prefix) } });
    await etcd.call('auth/user/add', { name, password: PASSWORD });
    await etcd.call('auth/role/add', { name });
    await etcd.call('auth/user/grant', { user: name, role: name });
    for (const prefix of prefixes) await grant(prefix);
    const revoke = (prefix) => etcd.call('auth/role/revoke', { role: name, ...rangeOf(prefix) });
    return { name, address: loginAt(name, etcd), grant, revoke };
  }
  const expectNoSecret = async (gateway) =>
    expect(JSON.stringify(await gateway.status()) + gateway.output()).not.toMatch(SECRET);

  beforeAll(async () => {
    etcd = await startEtcd();
    await etcd.requireLogin();
    await etcd.write(pathKeys([...PLUGINS, ...route('shop', a)]));
    await etcd.write(pathKeys([...PLUGINS, ...route('shop', b)], OLD_ROOT));
  }, INSTALL_TIMEOUT_MS);

  it('is followed by a user who may read only our tree, also after its token is withdrawn', async () => {
    const { name, address } = await addUser('READ', ROOT);
    const gateway = await startSyncedGateway({ ...SETTINGS.etcd([address]), 'yugate.sync.silenceMs': 15_000 });
    await gateway.serves({ '/shop/1': 'A' });
    await etcd.call('auth/user/changepw', { name, password: PASSWORD });
    await etcd.write(pathKeys(route('brief', a)));
    await gateway.serves({ '/brief/1': 'A' });
    await etcd.write(removalOf(pathKeys(route('brief', a))));
    await gateway.serves({ '/brief/1': NO_SELECTOR });
    expect((await gateway.source()).lastError).toBeUndefined();
    await expectNoSecret(gateway);
  });

  it("reads 2.6.1's tree and names 2.7's while only the first is allowed", async () => {
    const { address, grant } = await addUser('READ', OLD_ROOT);
    const gateway = await startSyncedGateway(SETTINGS.etcd([address]));
    await gateway.serves({ '/shop/1': 'B' });
    expect((await gateway.source()).unreadable).toMatchObject([{ key: ROOT }]);
    await grant(ROOT);
    await gateway.serves({ '/shop/1': 'A' });
    expect((await gateway.source()).unreadable).toBeUndefined();
  });

  it('keeps the records of a tree that is denied later, and does not turn to the stale one', async () => {
    const { name, grant, revoke } = await addUser('READ', ROOT, OLD_ROOT);
    const link = await startLink(etcd.port);
    const gateway = await startSyncedGateway(SETTINGS.etcd([loginAt(name, link)]));
    await gateway.serves({ '/shop/1': 'A' });
    await gateway.keepsServing({ '/shop/1': 'A' }, async () => {
      await revoke(ROOT);
      await gateway.reports({ state: 'disconnected', stale: true, lastError: new RegExp(`${ROOT} may not be read`) });
      const accepted = link.accepted();
      await until(() => expect(link.accepted()).toBeGreaterThan(accepted + 1));
      await grant(ROOT);
      await gateway.reports({ state: 'connected' });
    });
  });

  it.each([
    ['no login', () => etcd.address, /needs a login/],
    ['a wrong password', () => loginAt('root', etcd), /authentication failed/],
  ])('names %s as the cause', async (_, address, lastError) => {
    const gateway = await startSyncedGateway(SETTINGS.etcd([address()]));
    await gateway.reports({ state: 'disconnected', lastError });
    await expectNoSecret(gateway);
  });

  it('takes a registration from a user who may only write there', async () => {
    const { address } = await addUser('WRITE', '/shenyu/register/');
    const gateway = await startRegistered('etcd', address, { etcdTTL: 600 });
    await untilRegistered(gateway);
    expect(await etcd.get(entryOf(gateway))).toBeDefined();
    await expectNoSecret(gateway);
    await gateway.stop('SIGTERM');
    expect(await etcd.get(entryOf(gateway))).toBeUndefined();
    expect(gateway.output()).not.toMatch(/failed/);
  });
});
