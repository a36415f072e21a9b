import { parseZooKeeperUrl } from './zookeeper-session.js';

describe('parseZooKeeperUrl', () => {
  it("reads ZooKeeper's address list", () => {
    const servers = [
      { host: 'a', port: 2181 },
      { host: '::1', port: 2182 },
    ];
    expect(parseZooKeeperUrl('a, [::1]:2182/site/edge/')).toStrictEqual({ servers, chroot: '/site/edge' });
  });
});
