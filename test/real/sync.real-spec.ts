import zookeeper from 'node-zookeeper-client';
import { startLink } from '../support/link.js';
import { startUpstream } from '../support/net.js';
import { flatPublisher, pathPublisher, SETTINGS } from '../support/sync/publishers.js';
import { flatKeys, NAMESPACE, pathKeys, PLUGINS, route } from '../support/sync/records.js';
import { describeSourceContract } from '../support/sync/source-contract.js';
import { NO_SELECTOR, startSyncedGateway } from '../support/sync/synced-gateway.js';
import { startEtcd } from './support/etcd.js';
import { INSTALL_TIMEOUT_MS } from './support/install.js';
import { startNacos } from './support/nacos.js';
import { startZooKeeper } from './support/zookeeper.js';

const NO_PLUGIN = -106;

describe('sync from etcd', () => {
  let etcd;

  beforeAll(async () => {
    etcd = await startEtcd();
  }, INSTALL_TIMEOUT_MS);

  describeSourceContract('etcd', { getServer: () => etcd, publisherFor: pathPublisher });

  it('holds what etcd holds when the history that it missed was compacted', async () => {
    const [a, link] = [await startUpstream(), await startLink(etcd.port)];
    const keys = (site) => pathKeys(site, '/team/shenyu/');
    await etcd.write(keys([...PLUGINS, ...route('old', a)]));
    const gateway = await startSyncedGateway({ ...SETTINGS.etcd([link.address]), 'shenyu.namespace': 'team' });
    await gateway.serves({ '/old/1': 'A', '/keep/1': NO_SELECTOR });
    link.cut();
    await etcd.write({ '/team/shenyu/selector/divide/old': null, ...keys(route('fresh', a)) });
    const { header } = await etcd.call('kv/range', { key: 'AA==' });
    await etcd.call('kv/compaction', { revision: header.revision });
    link.restore();
    await gateway.serves({ '/old/1': NO_SELECTOR, '/fresh/1': 'A' });
  });
});

describe('sync from ZooKeeper', () => {
  let server, a;

  beforeAll(async () => {
    server = await startZooKeeper();
    a = await startUpstream();
  }, INSTALL_TIMEOUT_MS);

  describeSourceContract('zookeeper', { getServer: () => server, publisherFor: pathPublisher });

  it('follows a tree under a chroot and namespace that appears later, and whole subtrees that go', async () => {
    const settings = {
      'shenyu.sync.zookeeper.url': `${server.address}/site`,
      'shenyu.sync.zookeeper.namespace': 'edge',
    };
    const gateway = await startSyncedGateway(settings);
    await gateway.reports({ state: 'connected', lastError: /holds no plugins/ });
    expect(await gateway.isReady()).toBe(false);

    const root = `/site/edge/${NAMESPACE}/shenyu/`;
    const meta = (id, path) => ['META_DATA', { id, path, rpcType: 'http', enabled: true }];
    const site = [...PLUGINS, ...route('shop', a), meta('m1', '/shop'), meta('m2', '/shop/order/**')];
    const metadataCount = async () => (await gateway.status()).routes.zookeeper.META_DATA;
    for (let round = 0; round < 2; round++) {
      await server.write(pathKeys(site, root));
      await gateway.serves({ '/shop/1': 'A' });
      await gateway.eventually(async () => expect(await metadataCount()).toBe(2));
      await server.write({ '/site': null });
      await gateway.serves({ '/shop/1': NO_PLUGIN });
      await gateway.eventually(async () => expect(await metadataCount()).toBe(0));
    }
  });

  it('reads guarded nodes only with the digest', async () => {
    const keys = pathKeys([...PLUGINS, ...route('shop', a)], '/guarded/shenyu/');
    await server.write(keys);
    const lock = async ({ client, call }) => {
      for (const path of Object.keys(keys))
        await call((done) => client.setACL(path, zookeeper.ACL.CREATOR_ALL_ACL, done));
    };
    await server.withSession(lock, { digest: 'gateway:zk-secret' });
    const settings = { ...SETTINGS.zookeeper([server.address]), 'shenyu.namespace': 'guarded' };
    await (await startSyncedGateway(settings)).reports({ state: 'disconnected', lastError: /NO_AUTH/ });
    const gateway = await startSyncedGateway({ ...settings, 'shenyu.sync.zookeeper.digest': 'gateway:zk-secret' });
    await gateway.serves({ '/shop/1': 'A' });
  });

  it('gives up on a silent server within two thirds of sessionTimeout', async () => {
    const link = await startLink(server.port);
    const gateway = await startSyncedGateway({
      ...SETTINGS.zookeeper([link.address]),
      'shenyu.sync.zookeeper.sessionTimeoutMilliseconds': 3000,
      'yugate.sync.silenceMs': 600_000,
    });
    await gateway.reports({ state: 'connected' });
    link.silence();
    await gateway.eventually(() => expect(gateway.output()).toMatch(/silent for 2000 ms[^]*no session in 2000 ms/));
  });
});

describe('sync from Nacos, played by r-nacos', () => {
  let nacos;

  beforeAll(async () => {
    nacos = await startNacos('team');
  }, INSTALL_TIMEOUT_MS);

  describeSourceContract('nacos', { getServer: () => nacos, publisherFor: flatPublisher });

  it('watches more keys than one poll takes', async () => {
    const a = await startUpstream();
    const names = Array.from({ length: 3100 }, (_, index) => `key${index}`);
    await nacos.write({
      ...flatKeys([...PLUGINS, ...route('shop', a)], 'big.'),
      'big.auth.list': JSON.stringify(names),
    });
    const settings = { ...SETTINGS.nacos([nacos.address]), ...nacos.settings, 'shenyu.namespace': 'big' };
    const gateway = await startSyncedGateway(settings);
    await gateway.serves({ '/shop/1': 'A' });
    await nacos.write({ 'big.auth.key0': '{', 'big.auth.key3099': '{' });
    await gateway.eventually(async () => expect((await gateway.source()).unreadable).toHaveLength(2));
    expect(gateway.output()).not.toMatch(/failed/);
  });
});
