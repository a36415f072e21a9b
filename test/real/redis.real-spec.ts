import { describeRateLimiter, startScene, TRICKLE } from '#test/support/capacity.js';
import { startLink } from '#test/support/link.js';
import { LOOPBACK, until, unusedPort } from '#test/support/net.js';
import { PASSWORD, startRedis, startRedisCluster, startRedisSentinel } from './support/redis.js';

const BUCKET = { algorithmName: 'tokenBucket', replenishRate: TRICKLE, burstCapacity: 2 };

describe('two gateways on one Redis', () => {
  let scene, gateways, gateway, upstream, apply, burst;
  /** How the plugins reach the Redis of the current block. */
  let config;

  beforeAll(async () => {
    scene = await startScene({ gateways: 2 });
    ({ gateways, gateway, upstream, apply, burst } = scene);
  });

  function itSharesLimitsAndCache() {
    describeRateLimiter(() => ({ scene, config }));

    it('what one gateway cached, the other serves', async () => {
      const prefix = await apply('cache', { timeoutSeconds: 600 }, { config: { ...config, cacheType: 'redis' } });
      for (const name of ['a', 'b', 'c', 'd']) {
        await until(async () => {
          const fresh = `${prefix}/${name}${upstream.seen.length}`;
          const getFrom = ({ http }) => http.get(fresh).set('host', 'shop.example');
          const { text } = await getFrom(gateways[0]).expect(200);
          await getFrom(gateways[1]).expect(200, text).expect('content-type', 'text/plain');
        });
      }
    });
  }

  const untilLimited = (prefix) =>
    until(async () => expect(await burst(`${prefix}/x`, 4)).toStrictEqual({ 429: 4 }), 60_000);

  describe('standalone', () => {
    let redis;
    const cli = (...args) => redis.cli('-n', 3, ...args);

    beforeAll(async () => {
      redis = await startRedis();
      config = { url: redis.address, password: PASSWORD, database: 3 };
    });

    itSharesLimitsAndCache();

    it("the keys are ShenYu's, in the chosen database, and all of them expire", async () => {
      const prefix = await apply('rateLimiter', { ...BUCKET, keyResolverName: 'WHOLE_KEY_RESOLVER' }, { config });
      await burst(`${prefix}/x`, 1);
      const tokens = await cli('get', `request_rate_limiter.{${prefix.slice(1)}-WHOLE_KEY_RESOLVER}.tokens`);
      expect(Math.round(Number(tokens))).toBe(1);
      expect(await cli('info', 'keyspace')).toMatch(/^# Keyspace\s+db3:keys=(\d+),expires=\1,\S+$/);
    });

    it('the slot of a gateway that died runs out', async () => {
      const prefix = await apply('rateLimiter', { algorithmName: 'concurrent', burstCapacity: 1 }, { config });
      const lease = (ageSeconds) =>
        cli('zadd', `concurrent_request_rate_limiter.{${prefix.slice(1)}}.tokens`, Date.now() / 1000 - ageSeconds, 'x');
      await lease(0);
      expect(await burst(`${prefix}/x`, 1)).toStrictEqual({ 429: 1 });
      await lease(31);
      expect(await burst(`${prefix}/x`, 1)).toStrictEqual({ 200: 1 });
    });

    it('the lease of a running request is renewed', async () => {
      const prefix = await apply('rateLimiter', { algorithmName: 'concurrent', burstCapacity: 1 }, { config });
      const lease = () =>
        cli('zrange', `concurrent_request_rate_limiter.{${prefix.slice(1)}}.tokens`, 0, 0, 'withscores');
      const running = await gateway.open(`${prefix}/stall`);
      const first = await lease();
      await until(async () => expect(await lease()).not.toBe(first), 60_000);
      expect(await burst(`${prefix}/x`, 1)).toStrictEqual({ 429: 1 });
      running.destroy();
      await until(async () => expect(await lease()).toBe(''));
    });

    it('a damaged cache entry is a miss', async () => {
      await cli('flushdb');
      const prefix = await apply('cache', {}, { config: { ...config, cacheType: 'redis' } });
      await gateway.http.get(`${prefix}/x`).expect(200);
      const key = await until(async () => /yugate:cache:\S+/.exec(await cli('keys', '*'))[0]);
      await cli('set', key, 'rubbish');
      await gateway.http.get(`${prefix}/x`).expect(200, /^call/);
      expect(upstream.callsTo(prefix)).toBe(2);
    });

    it('a wrong password allows requests, and is reported without being shown', async () => {
      const prefix = await apply('rateLimiter', BUCKET, { config: { ...config, password: 'not-that-one' } });
      expect(await burst(`${prefix}/x`, 6)).toStrictEqual({ 200: 6 });
      await until(() => expect(gateway.output()).toMatch(/WRONGPASS|NOAUTH/));
      expect(gateway.output()).not.toMatch(/not-that-one/);
    });

    it.each(['cut', 'silence'])('requests pass during a %s, and the limit is back after it', async (fault) => {
      const link = await startLink(redis.port);
      const prefix = await apply('rateLimiter', BUCKET, { config: { ...config, url: link.address } });
      await untilLimited(prefix);
      link[fault]();
      expect(await burst(`${prefix}/x`, 6)).toStrictEqual({ 200: 6 });
      link.restore();
      await untilLimited(prefix);
    });

    it('disabled plugins close their connections', async () => {
      await untilLimited(await apply('rateLimiter', BUCKET, { config }));
      for (const { keyed } of gateways) {
        for (const name of ['cache', 'rateLimiter']) {
          await keyed('/shenyu/plugin/saveOrUpdate', { name, enabled: false, config: JSON.stringify(config) }).expect(
            200,
          );
        }
      }
      await until(async () => expect(await cli('info', 'clients')).toMatch(/connected_clients:1\s/));
    });
  });

  describe('sentinel', () => {
    let servers;

    beforeAll(async () => {
      servers = await startRedisSentinel();
      const url = `${LOOPBACK}:${await unusedPort()};${servers.sentinel.address}`;
      config = { mode: 'sentinel', master: 'main', url, password: PASSWORD };
    });

    itSharesLimitsAndCache();

    it('the limit follows a failover', async () => {
      const prefix = await apply('rateLimiter', BUCKET, { config });
      await untilLimited(prefix);
      await servers.master.stop('SIGKILL');
      await untilLimited(prefix);
      expect(await servers.replica.cli('role')).toMatch(/^master/);
    });
  });

  describe('cluster', () => {
    let nodes;

    beforeAll(async () => {
      nodes = await startRedisCluster();
      config = { mode: 'cluster', url: `${nodes[0].address};${nodes[1].address}`, password: PASSWORD };
    });

    itSharesLimitsAndCache();

    it('the tests above have left keys on every node', async () => {
      for (const { cli } of nodes) expect(await cli('dbsize')).not.toBe('0');
    });
  });
});
