import { Backoff } from '#src/common/control-plane/backoff.js';
import { parseZooKeeperUrl } from '#src/common/control-plane/zookeeper-session.js';
import { configuredSources } from '#src/modules/sync/sync-sources.service.js';
import { configFrom } from '../support/sync/follower.js';

const REFUSED = [
  [{ websocket: { urls: 'http://user:hunter2@127.0.0.1' } }, /urls.*address 1 must be of the form ws:/],
  [{ http: { url: '127.0.0.1:1,ftp://127.0.0.1' } }, /url.*address 2 must be/],
  [{ http: { aesSecretKey: 'hunter2', aesSecretIv: 'a vector of 16 b' } }, /aesSecretKey.*16, 24 or 32 bytes/],
  [{ zookeeper: { url: '127.0.0.1:70000' } }, /url.*host:port/],
  [{ zookeeper: { url: '127.0.0.1', namespace: '../up' } }, /namespace.*ZooKeeper path/],
  [{ nacos: { url: '127.0.0.1', acm: { enabled: true } } }, /endpoint.*required/],
  [{ apollo: { meta: '127.0.0.1:1' } }, /appId.*required/],
];

test('a setting that cannot work is refused by name, without its value', () => {
  for (const [sync, message] of REFUSED) {
    const isExpected = (error) => message.test(error.message) && !error.message.includes('hunter2');
    expect(() => configFrom({ shenyu: { sync } }), String(message)).toThrow(isExpected);
  }
});

test('only an address turns a source on, and Polaris is reported', () => {
  const sync = { websocket: { allowOrigin: 'ws://a' }, etcd: { url: '127.0.0.1' }, polaris: { url: '127.0.0.1:1' } };
  const config = configFrom({ shenyu: { sync } });
  const names = configuredSources(config).map(({ name }) => name);
  expect(names).toStrictEqual(['etcd']);
  expect(config.warnings.join()).toMatch(/polaris.url.*is not supported/);
});

test("reads ZooKeeper's address list", () => {
  const servers = [
    { host: 'a', port: 2181 },
    { host: '::1', port: 2182 },
  ];
  expect(parseZooKeeperUrl('a, [::1]:2182/site/edge/')).toStrictEqual({ servers, chroot: '/site/edge' });
});

test('retry delays double up to their limit, differ between gateways, and start again after a success', () => {
  const backoff = new Backoff({ minMs: 1000, maxMs: 8000 });
  const assertNext = (ceilingMs) => {
    const delayMs = backoff.nextMs();
    expect(delayMs >= ceilingMs / 2 && delayMs <= ceilingMs, `${delayMs} against ${ceilingMs}`).toBeTruthy();
    return delayMs;
  };
  [1000, 2000, 4000].forEach(assertNext);
  expect(new Set(Array(2000).fill(8000).map(assertNext)).size).toBeGreaterThan(100);
  backoff.reset();
  assertNext(1000);
});
