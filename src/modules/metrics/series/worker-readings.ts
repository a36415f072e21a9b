import type { MatchStats } from '../../cache/match-stats.js';
import type { HttpClient } from '../../http-client/http-client.js';
import type { Reading } from './readings.js';

const CONNECTIONS = { name: 'yugate_pool_connections', help: 'Connections to the upstream.', kind: 'sum' } as const;
const WAITING = { name: 'yugate_pool_waiting', help: 'Requests queued for a connection.', kind: 'sum' } as const;
const LOOKUPS = { name: 'yugate_match_cache_lookups_total', help: 'Lookups in an L1 cache.', kind: 'counter' } as const;

export const poolReadings = (client: HttpClient): Reading[] =>
  client.usage().flatMap(({ pool, origin: upstream, active, idle, waiting }): Reading[] => [
    { ...CONNECTIONS, labels: { pool, upstream, state: 'active' }, value: active },
    { ...CONNECTIONS, labels: { pool, upstream, state: 'idle' }, value: idle },
    { ...WAITING, labels: { pool, upstream }, value: waiting },
  ]);

export const cacheReadings = (stats: MatchStats): Reading[] =>
  (['selector', 'rule'] as const).flatMap((cache) => [
    { ...LOOKUPS, labels: { cache, result: 'hit' }, value: stats[cache].hits },
    { ...LOOKUPS, labels: { cache, result: 'miss' }, value: stats[cache].misses },
  ]);
