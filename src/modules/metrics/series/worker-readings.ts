import type { MatchStats } from '../../cache/index.js';
import type { HttpClient } from '../../http-client/index.js';
import type { Reading } from './readings.js';

export const poolReadings = (client: HttpClient): Reading[] =>
  client.usage().flatMap(({ pool, origin: upstream, active, idle, waiting }): Reading[] => [
    { key: 'poolConnections', labels: { pool, upstream, state: 'active' }, value: active },
    { key: 'poolConnections', labels: { pool, upstream, state: 'idle' }, value: idle },
    { key: 'poolWaiting', labels: { pool, upstream }, value: waiting },
  ]);

export const cacheReadings = (stats: MatchStats): Reading[] =>
  (['selector', 'rule'] as const).flatMap((cache): Reading[] => [
    { key: 'cacheLookups', labels: { cache, result: 'hit' }, value: stats[cache].hits },
    { key: 'cacheLookups', labels: { cache, result: 'miss' }, value: stats[cache].misses },
  ]);
