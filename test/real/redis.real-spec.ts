import { checkRateLimiter, startScene, TRICKLE } from '../support/capacity.js';
import { startLink } from '../support/link.js';
import { LOOPBACK, until, unusedPort } from '../support/net.js';
import { PASSWORD, startRedis, startRedisCluster, startRedisSentinel } from './support/redis.js';

const ONE_SITE = { headers: { host: 'shop.example' } };
const BUCKET = { algorithmName: 'tokenBucket', replenishRate: TRICKLE, burstCapacity: 2 };

test('two gateways on one Redis', async () => {
  const scene = await startScene({ gateways: 2 });
  const { gateways, gateway, upstream, apply, burst } = scene;

  const checkBothPlugins = async (config) => {
    await checkRateLimiter(scene, config);
    await t.test('what one gateway cached, the other serves', async () => {
      const prefix = await apply('cache', { timeoutSeconds: 600 }, { config: { ...config, cacheType: 'redis' } });
      for (const name of ['a', 'b', 'c', 'd']) {
        await until(async () => {
          const fresh = `${prefix}/${name}${upstream.seen.length}`;
          const { text } = await gateway.send(fresh, ONE_SITE);
          const hit = await gateways[1].send(fresh, ONE_SITE);
          expect([hit.text, hit.headers['content-type']]).toStrictEqual([text, 'text/plain']);
        });
      }
    });
  };
  const untilLimited = (prefix) =>
    until(async () => expect(await burst(`${prefix}/x`, 4)).toStrictEqual({ 429: 4 }), 60_000);

  await t.test('standalone', async () => {
    const redis = await startRedis();
    const config = { url: redis.address, password: PASSWORD, database: 3 };
    const cli = (...args) => redis.cli('-n', 3, ...args);
    await checkBothPlugins(config);

    await t.test("the keys are ShenYu's, in the chosen database, and all of them expire", async () => {
      const prefix = await apply('rateLimiter', { ...BUCKET, keyResolverName: 'WHOLE_KEY_RESOLVER' }, { config });
      await burst(`${prefix}/x`, 1);
      const tokens = await cli('get', `request_rate_limiter.{${prefix.slice(1)}-WHOLE_KEY_RESOLVER}.tokens`);
      expect(Math.round(Number(tokens))).toBe(1);
      expect(await cli('info', 'keyspace')).toMatch(/^# Keyspace\s+db3:keys=(\d+),expires=\1,\S+$/);
    });

    await t.test('the slot of a gateway that died runs out', async () => {
      const prefix = await apply('rateLimiter', { algorithmName: 'concurrent', burstCapacity: 1 }, { config });
      const lease = (ageSeconds) =>
        cli('zadd', `concurrent_request_rate_limiter.{${prefix.slice(1)}}.tokens`, Date.now() / 1000 - ageSeconds, 'x');
      await lease(0);
      expect(await burst(`${prefix}/x`, 1)).toStrictEqual({ 429: 1 });
      await lease(31);
      expect(await burst(`${prefix}/x`, 1)).toStrictEqual({ 200: 1 });
    });

    await t.test('the lease of a running request is renewed', async () => {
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

    await t.test('a damaged cache entry is a miss', async () => {
      await cli('flushdb');
      const prefix = await apply('cache', {}, { config: { ...config, cacheType: 'redis' } });
      await gateway.send(`${prefix}/x`);
      const key = await until(async () => /yugate:cache:\S+/.exec(await cli('keys', '*'))[0]);
      await cli('set', key, 'rubbish');
      expect(await gateway.answer(`${prefix}/x`)).toMatch(/^call/);
      expect(upstream.callsTo(prefix)).toBe(2);
    });

    await t.test('a wrong password allows requests, and is reported without being shown', async () => {
      const prefix = await apply('rateLimiter', BUCKET, { config: { ...config, password: 'not-that-one' } });
      expect(await burst(`${prefix}/x`, 6)).toStrictEqual({ 200: 6 });
      await until(() => expect(gateway.output()).toMatch(/WRONGPASS|NOAUTH/));
      expect(gateway.output()).not.toMatch(/not-that-one/);
    });

    for (const fault of ['cut', 'silence']) {
      await t.test(`requests pass during a ${fault}, and the limit is back after it`, async () => {
        const link = await startLink(redis.port);
        const prefix = await apply('rateLimiter', BUCKET, { config: { ...config, url: link.address } });
        await untilLimited(prefix);
        link[fault]();
        expect(await burst(`${prefix}/x`, 6)).toStrictEqual({ 200: 6 });
        link.restore();
        await untilLimited(prefix);
      });
    }

    await t.test('disabled plugins close their connections', async () => {
      await untilLimited(await apply('rateLimiter', BUCKET, { config }));
      for (const { keyed } of gateways) {
        for (const name of ['cache', 'rateLimiter']) {
          await keyed('/shenyu/plugin/saveOrUpdate', { name, enabled: false, config: JSON.stringify(config) });
        }
      }
      await until(async () => expect(await cli('info', 'clients')).toMatch(/connected_clients:1\s/));
    });
  });

  await t.test('sentinel', async () => {
    const { master, replica, sentinel } = await startRedisSentinel();
    const url = `${LOOPBACK}:${await unusedPort()};${sentinel.address}`;
    const config = { mode: 'sentinel', master: 'main', url, password: PASSWORD };
    await checkBothPlugins(config);

    await t.test('the limit follows a failover', async () => {
      const prefix = await apply('rateLimiter', BUCKET, { config });
      await untilLimited(prefix);
      await master.stop('SIGKILL');
      await untilLimited(prefix);
      expect(await replica.cli('role')).toMatch(/^master/);
    });
  });

  await t.test('cluster', async () => {
    const nodes = await startRedisCluster();
    await checkBothPlugins({ mode: 'cluster', url: `${nodes[0].address};${nodes[1].address}`, password: PASSWORD });
    for (const { cli } of nodes) expect(await cli('dbsize')).not.toBe('0');
  });
});
