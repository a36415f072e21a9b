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
    // The check needs INFO, which a hardened server lacks, and in a cluster it may pick a node that is hung.
    enableReadyCheck: false,
  } satisfies RedisOptions;
  if (mode === 'cluster') {
    return new Cluster([...nodes], {
      redisOptions: common,
      lazyConnect: true,
      enableReadyCheck: false,
      clusterRetryStrategy: never,
      // A command fails at once and is not sent again. `RedisShards` finds out when its shard is back.
      retryDelayOnFailover: 0,
      retryDelayOnClusterDown: 0,
      // Each socket resolves its own name. The client would give up on all nodes if one name did not resolve.
      dnsLookup: (host, done) => done(null, host),
    });
  }
  const single = { ...common, db: database, lazyConnect: true, retryStrategy: never };
  if (mode === 'standalone') return new Redis({ ...single, ...nodes[0] });
  return new Redis({
    ...single,
    name: master,
    sentinels: [...nodes],
    sentinelRetryStrategy: never,
    sentinelCommandTimeout: 1000,
    // Asking a sentinel for its peers is one more command that an ACL can refuse.
    updateSentinels: false,
    failoverDetector: true,
  });
}
