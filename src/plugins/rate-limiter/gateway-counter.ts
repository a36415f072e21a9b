import type { Exchange } from '../../core/exchange/exchange.js';
import type { Decision, Limits } from '../../core/limits/limits.js';
import { whenReady } from '../shared/when-ready.js';
import type { RateCounter, RateRule } from './rate-rule.js';

/** Counts inside this gateway, across its workers. */
export class GatewayCounter implements RateCounter {
  constructor(private readonly limits: () => Limits) {}

  admit(
    { algorithm, ratePerSecond, capacity, cost, idOf }: RateRule,
    exchange: Exchange,
  ): Decision | Promise<Decision> {
    const key = `rateLimiter:${idOf(exchange)}`;
    if (algorithm === 'concurrent') {
      const slot = this.limits().hold(key, { running: capacity });
      exchange.onEnd(slot.release);
      return whenReady(slot.granted, (allowed) => ({ allowed, waitMs: 0 }));
    }
    return this.limits().take(key, {
      // A leaky bucket that queues nothing is a token bucket, counted from the other end.
      algorithm: algorithm === 'slidingWindow' ? algorithm : 'tokenBucket',
      permits: capacity,
      periodMs: (capacity / ratePerSecond) * 1000,
      cost,
    });
  }
}
