import { availableParallelism } from 'node:os';
import { Bool, Choice, Int, Text } from '../../config/index.js';

export const DEFAULT_EVICTION_MS = 1000;

export class PoolConfig {
  @Choice(['ELASTIC', 'FIXED', 'DISABLED'], {
    doc: '`ELASTIC` grows on demand, `FIXED` queues requests past `maxConnections`, and `DISABLED` never reuses.',
  })
  type: 'ELASTIC' | 'FIXED' | 'DISABLED' = 'ELASTIC';

  @Text({ doc: "Labels the pool's errors and metrics." })
  name = 'proxy';

  @Int({
    min: 1,
    doc: 'For `FIXED`: the most connections that each worker opens to one upstream. The default is twice the number of CPUs, and at least 16.',
  })
  maxConnections?: number;

  @Int({ doc: 'For `FIXED`: milliseconds that a request may wait for a connection; 0 is no limit.' })
  acquireTimeout = 45_000;

  @Int({ doc: 'Milliseconds after which an unused connection is closed. No limit unless set.' })
  maxIdleTime?: number;

  @Int({ doc: 'Milliseconds after which a connection takes no new request. No limit unless set.' })
  maxLifeTime?: number;

  @Int({
    doc: 'Milliseconds between checks for unused connections that are past `maxIdleTime` or `maxLifeTime`. 0 means the default.',
  })
  evictionInterval = DEFAULT_EVICTION_MS;

  @Bool({ doc: "Publishes the pool's metrics.", noEffect: 'pool use is always part of the metrics' })
  metrics?: boolean;
}

/** How many requests one upstream may have under way. */
export function slotsOf({ type, maxConnections }: PoolConfig): number {
  return type === 'FIXED' ? (maxConnections ?? Math.max(16, 2 * availableParallelism())) : Infinity;
}
