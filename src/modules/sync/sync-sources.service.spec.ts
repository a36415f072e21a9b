import { bootModule } from '#test/support/nest.js';
import { configFrom } from '#test/support/sync/follower.js';
import { SyncSourcesModule } from './sync-sources.module.js';
import { SyncSources } from './sync-sources.service.js';

describe('the settings of the sync sources', () => {
  it.each([
    [{ websocket: { urls: 'http://user:hunter2@127.0.0.1' } }, /urls.*address 1 must be of the form ws:/],
    [{ http: { url: '127.0.0.1:1,ftp://127.0.0.1' } }, /url.*address 2 must be/],
    [{ http: { aesSecretKey: 'hunter2', aesSecretIv: 'a vector of 16 b' } }, /aesSecretKey.*16, 24 or 32 bytes/],
    [{ zookeeper: { url: '127.0.0.1:70000' } }, /url.*host:port/],
    [{ zookeeper: { url: '127.0.0.1', namespace: '../up' } }, /namespace.*ZooKeeper path/],
    [{ nacos: { url: '127.0.0.1', acm: { enabled: true } } }, /endpoint.*required/],
    [{ apollo: { meta: '127.0.0.1:1' } }, /appId.*required/],
  ])('refuses %j by name, without its value', (sync, message) => {
    const load = () => configFrom({ shenyu: { sync } });
    expect(load).toThrow(message);
    expect(load).not.toThrow('hunter2');
  });

  it('only an address turns a source on, and Polaris is reported', async () => {
    const sync = { websocket: { allowOrigin: 'ws://a' }, etcd: { url: '127.0.0.1' }, polaris: { url: '127.0.0.1:1' } };
    const { app, config } = await bootModule(SyncSourcesModule, { shenyu: { sync } });
    const names = app.get(SyncSources).configured.map(({ name }) => name);
    expect(names).toStrictEqual(['etcd']);
    expect(config.warnings.join()).toMatch(/polaris.url.*is not supported/);
  });
});
