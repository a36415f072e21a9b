import type { Cluster, Redis, RedisOptions } from 'ioredis';
import type { RedisSettings } from './redis-settings.js';

export type RedisClient = Redis | Cluster;

const never = () => null;

/** A client that is not yet connected, and that ends instead of reconnecting: `RedisLink` makes the next one. */
export async function createRedisClient(settings: RedisSettings): Promise<RedisClient> {
  const { Cluster, Redis } = await import('ioredis');
  const { mode, nodes, master, password, database } = settings;
  const common = {
    protocol: 2,
    password: password || undefined,
    connectTimeout: 1000,
    disconnectTimeout: 100,
    disableClientInfo: true,
    maintNotifications: 'disabled',
    // A script that was sent may have run.
    autoResendUnfulfilledCommands: false,
  } satisfies RedisOptions;
  if (mode === 'cluster') {
    return new Cluster([...nodes], { redisOptions: common, lazyConnect: true, clusterRetryStrategy: never });
  }
  const single = { ...common, db: database, lazyConnect: true, retryStrategy: never };
  if (mode === 'standalone') return new Redis({ ...single, ...nodes[0] });
  return new Redis({
    ...single,
    name: master,
    sentinels: [...nodes],
    sentinelRetryStrategy: never,
    sentinelCommandTimeout: 1000,
    failoverDetector: true,
  });
}
