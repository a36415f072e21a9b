import { ACL, Permission } from 'node-zookeeper-client';
import { startLink } from '../support/link.js';
import { startUpstream } from '../support/net.js';
import { SETTINGS } from '../support/sync/publishers.js';
import { guard, NAMESPACE, pathKeys, PLUGINS, route } from '../support/sync/records.js';
import { NO_SELECTOR, startSyncedGateway } from '../support/sync/synced-gateway.js';
import { INSTALL_TIMEOUT_MS } from './support/install.js';
import { entryOf, expectToMoveWithoutGap, startRegistered, untilRegistered } from './support/registered.js';
import { startZooKeeper, startZooKeeperEnsemble } from './support/zookeeper.js';

const GUARDED = { '/shop/1': 'A', '/shop/admin': 403 };
/** A removal that the server does not confirm is applied after 60 times this, which no test waits for. */
const SLOW_SETTLE = { 'yugate.sync.settleMs': 2000 };

let a, b;

beforeAll(async () => {
  [a, b] = [await startUpstream('A'), await startUpstream('B')];
});

const site = () => [...PLUGINS, ...route('shop', a), ...guard('no-admin', '/shop/admin')];

describe('ACLs in ZooKeeper 3.9', () => {
  let server, link, chroot, root, guardRule;
  let sites = 0;

  const write = (records) => server.write(pathKeys(records, root));
  const reopen = (path) => server.restrict(path, Permission.ALL);
  const start = (settings, options) =>
    startSyncedGateway(
      { ...SETTINGS.zookeeper([link.address + chroot]), 'yugate.sync.silenceMs': 4500, ...settings },
      options,
    );
  const names = (gateway, paths) =>
    gateway.eventually(async () => {
      const { unreadable = [] } = await gateway.source();
      expect(unreadable.map(({ key }) => key)).toStrictEqual(
        paths.map((path) => `the node ${path.slice(chroot.length)}`),
      );
    });

  beforeAll(async () => {
    server = await startZooKeeper('3.9');
    await server.restrict('/');
  }, INSTALL_TIMEOUT_MS);

  beforeEach(async () => {
    link = await startLink(server.port);
    chroot = `/site${++sites}`;
    root = `${chroot}/${NAMESPACE}/shenyu/`;
    guardRule = `${root}rule/waf/no-admin-no-admin-r`;
    await write(site());
  });

  it('closed nodes above our tree, and a closed 2.6.1 tree, hold up neither the link nor a delete', async () => {
    await server.write(pathKeys(PLUGINS, `${chroot}/shenyu/`));
    for (const path of [chroot, `${chroot}/shenyu/plugin`]) await server.restrict(path);
    const gateway = await start(SLOW_SETTLE);
    await gateway.serves(GUARDED);
    await server.write({ [`${root}selector/divide/shop`]: null });
    await gateway.serves({ '/shop/1': NO_SELECTOR });
    expect((await gateway.source()).lastError).toBeUndefined();
  });

  it('a node that closes is named and keeps its record, and the others are followed', async () => {
    const gateway = await start();
    await gateway.serves(GUARDED);
    await gateway.keepsServing(GUARDED, async () => {
      await server.restrict(guardRule);
      await write(guard('no-admin', '/shop/other').slice(1));
      await names(gateway, [guardRule]);
      await write(route('next', b));
      await gateway.serves({ '/next/1': 'B' });
    });
    await reopen(guardRule);
    await gateway.serves({ '/shop/admin': 'A' });
    await names(gateway, []);
    expect(link.accepted()).toBe(1);
  });

  it('a node that a refresh writes again as a closed one is not taken as deleted', async () => {
    const gateway = await start(SLOW_SETTLE);
    await gateway.serves(GUARDED);
    await gateway.keepsServing(GUARDED, async () => {
      await server.write({ [`${root}rule/waf`]: null });
      await server.withSession(({ client, call }) =>
        call((done) => client.create(`${root}rule/waf`, ACL.CREATOR_ALL_ACL, done)),
      );
      await write(route('next', b));
      await gateway.serves({ '/next/1': 'B' });
      await names(gateway, [`${root}rule/waf`]);
    });
  });

  it('a directory that is closed over a reconnect keeps its records until it can be read', async () => {
    const gateway = await start();
    await gateway.serves(GUARDED);
    await gateway.keepsServing(GUARDED, async () => {
      link.cut();
      await server.restrict(`${root}rule`);
      await server.write({ [`${root}rule/waf`]: null, [`${root}selector/waf/other`]: '{' });
      link.restore();
      await gateway.eventually(() => expect(gateway.output()).toMatch(/other is not valid JSON/));
      await gateway.reports({ state: 'connected' });
    });
    await server.write({ [`${root}selector/waf`]: null });
    await reopen(`${root}rule`);
    await gateway.eventually(async () => expect((await gateway.status()).routes.zookeeper.RULE).toBe(1));
  });

  it('a gateway does not start on a tree whose guard it may not read', async () => {
    await server.restrict(guardRule);
    const gateway = await start();
    await gateway.reports({ state: 'disconnected', lastError: /no-admin-r may not be read/ });
    expect(await gateway.isReady()).toBe(false);
    await reopen(guardRule);
    await gateway.serves(GUARDED);
    await names(gateway, []);
  });

  it.each([
    ['a chroot below a closed root', ''],
    ['a parent that it may not read', '/shenyu/register/instance/shenyu-gateway'],
  ])('a gateway registers in %s', async (_, parent) => {
    await server.write({ [chroot + parent]: '' });
    await server.restrict(chroot + parent, Permission.CREATE | Permission.DELETE);
    const gateway = await startRegistered('zookeeper', server.address + chroot);
    await untilRegistered(gateway);
    expect(await server.get(chroot + entryOf(gateway))).toBeDefined();
  });
});

describe('a ZooKeeper ensemble with a hung member', () => {
  let follower, other, leader, addresses;

  beforeAll(async () => {
    [follower, other, leader] = await startZooKeeperEnsemble();
    addresses = [follower.address, other.address];
    await leader.write(pathKeys([...site(), ...route('keep', a)]));
  }, INSTALL_TIMEOUT_MS);

  it('keeps the gateway registered', async () => {
    const gateway = await startRegistered('zookeeper', addresses.join(), { sessionTimeout: 8000, baseSleepTime: 2500 });
    await untilRegistered(gateway);
    follower.hang();
    await expectToMoveWithoutGap(gateway, other);
  });

  it('does not hold up the first read', async () => {
    follower.hang();
    const settings = { ...SETTINGS.zookeeper(addresses), 'shenyu.sync.zookeeper.connectionTimeout': 600_000 };
    await (await startSyncedGateway(settings)).serves(GUARDED);
  });

  it('confirms no removal while the leader is out of reach, although the follower answers reads', async () => {
    const settings = { ...SETTINGS.zookeeper([follower.address]), ...SLOW_SETTLE, 'yugate.sync.silenceMs': 3000 };
    const gateway = await startSyncedGateway(settings);
    await gateway.serves(GUARDED);
    let resume;
    await gateway.keepsServing(GUARDED, async () => {
      await follower.write({ [`/${NAMESPACE}/shenyu/selector/divide/shop`]: null });
      resume = leader.hang();
      await gateway.reports({ state: 'disconnected' });
    });
    resume();
    await gateway.serves({ '/shop/1': NO_SELECTOR });
  });
});
