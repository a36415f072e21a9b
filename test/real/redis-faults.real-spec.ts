import { startScene, TRICKLE } from '#test/support/capacity.js';
import { startLink } from '#test/support/link.js';
import { LOOPBACK, until, unusedPort } from '#test/support/net.js';
import { LOCKED, PASSWORD, startRedis, startRedisCluster, startRedisSentinel } from './support/redis.js';

const BUCKET = { algorithmName: 'tokenBucket', replenishRate: TRICKLE, burstCapacity: 1 };

let gateway, apply, burst;

beforeEach(async () => {
  ({ gateway, apply, burst } = await startScene());
});

const expectLimited = async (prefix) => expect(await burst(`${prefix}/x`, 3)).toStrictEqual({ 429: 3 });
const untilLimited = (prefix) => until(() => expectLimited(prefix), 60_000);
const limitIn = async (config) => {
  const prefix = await apply('rateLimiter', BUCKET, { config: { password: PASSWORD, ...config } });
  await untilLimited(prefix);
  return prefix;
};

describe('a hardened Redis', () => {
  it.each([
    ['renamed away', ['rename-command INFO ""']],
    ['forbidden by an ACL', [`user default on >${PASSWORD} ~* +@all -@dangerous`]],
  ])('limits, and warns of nothing, with INFO %s', async (_, lines) => {
    const redis = await startRedis([...LOCKED, ...lines]);
    await limitIn({ url: redis.address });
    expect(gateway.output()).not.toMatch(/INFO command|Redis at/);
  });
});

describe('Redis behind sentinels', () => {
  it('is found behind any number of hung sentinels, and left for its replica when it hangs', async () => {
    const { master, replica, sentinel } = await startRedisSentinel();
    const hung = await Promise.all([1, 2, 3, 4].map(() => startLink(sentinel.port)));
    for (const link of hung) link.silence();
    const url = [...hung, sentinel].map(({ address }) => address).join(';');
    const prefix = await limitIn({ mode: 'sentinel', master: 'main', url });
    master.hang();
    await untilLimited(prefix);
    expect(await replica.cli('role')).toMatch(/^master/);
  });
});

describe('a Redis cluster with a sick shard', () => {
  const CLUSTER = ['cluster-require-full-coverage no', 'cluster-node-timeout 3000', 'repl-diskless-sync-delay 0'];
  let nodes, config;

  /** Gives an exhausted limit on the first node, and one on another. */
  async function limitOnTwoShards() {
    const limits = {};
    while (!limits.sick || !limits.well) {
      const prefix = await limitIn(config);
      limits[(await nodes[0].cli('keys', `*{${prefix.slice(1)}}*`)) ? 'sick' : 'well'] = prefix;
    }
    return limits;
  }

  beforeEach(async () => {
    nodes = await startRedisCluster([...CLUSTER, 'rename-command INFO ""']);
    // The last name has an empty label, so it fails to resolve without a question to any server.
    config = { mode: 'cluster', url: [...nodes.map(({ address }) => address), 'gone..invalid'].join(';') };
  });

  it.each([
    ['hangs', (node) => node.hang()],
    ['dies', async (node) => (await node.stop('SIGKILL'), node.start)],
  ])('keeps the limits of the other shards while one %s, and its own once it is back', async (_, sicken) => {
    const { sick, well } = await limitOnTwoShards();
    const recover = await sicken(nodes[0]);
    // It lasts until the cluster itself has seen the failure.
    do {
      expect(await burst(`${sick}/x`, 3)).toStrictEqual({ 200: 3 });
      await expectLimited(well);
    } while (!/master,fail /.test(await nodes[1].cli('cluster', 'nodes')));
    expect(gateway.output()).toMatch(new RegExp(`"reason":"${nodes[0].address}: .*A shard of Redis`));
    expect(gateway.output()).not.toMatch(/answers again/);
    await recover();
    await untilLimited(sick);
  });

  it('follows a failover from a hung master', async () => {
    const replica = await startRedis([
      ...LOCKED,
      ...CLUSTER,
      'cluster-enabled yes',
      `cluster-port ${await unusedPort()}`,
    ]);
    await replica.cli('cluster', 'meet', LOOPBACK, nodes[0].port, nodes[0].busPort);
    const id = await nodes[0].cli('cluster', 'myid');
    await until(async () => expect(await replica.cli('cluster', 'replicate', id)).toBe('OK'));
    await until(async () => expect(await replica.cli('role')).toMatch(/\nconnected/));
    for (const { cli } of nodes) await until(async () => expect(await cli('cluster', 'nodes')).toMatch(/slave/));
    const { sick } = await limitOnTwoShards();
    nodes[0].hang();
    await untilLimited(sick);
    expect(await replica.cli('role')).toMatch(/^master/);
  });
});
