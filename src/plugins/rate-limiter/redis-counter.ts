import { randomUUID } from 'node:crypto';
import type { Exchange } from '../../core/exchange/exchange.js';
import type { Decision } from '../../core/limits/limits.js';
import type { RedisLink } from '../shared/redis/redis-link.js';
import type { RedisScript } from '../shared/redis/redis-script.js';
import type { Algorithm, RateCounter, RateRule } from './rate-rule.js';
import { BUCKET, RENEW, WINDOW } from './redis-scripts.js';

/** ShenYu's, so that gateways of both kinds can share a budget. */
const KEY_PREFIXES: Record<Algorithm, string> = {
  tokenBucket: 'request_rate_limiter',
  leakyBucket: 'request_leaky_rate_limiter',
  slidingWindow: 'sliding_window_request_rate_limiter',
  concurrent: 'concurrent_request_rate_limiter',
};

/** The slot of a gateway that died is free after this long. */
const LEASE_SECONDS = 30;
const RENEW_MS = 10_000;

const ttl = (seconds: number): number => Math.min(Math.max(1, seconds), 2 ** 31 - 1);

/** Counts in Redis, one script for each decision. When Redis fails, the request is allowed. */
export class RedisCounter implements RateCounter {
  constructor(private readonly link: RedisLink) {}

  admit({ algorithm, ratePerSecond, capacity, cost, idOf }: RateRule, exchange: Exchange): Promise<Decision> {
    const stem = `${KEY_PREFIXES[algorithm]}.{${idOf(exchange)}}`;
    const tokens = `${stem}.tokens`;
    if (algorithm === 'concurrent') return this.lease(tokens, capacity, exchange);
    const span = capacity / ratePerSecond;
    if (algorithm === 'slidingWindow') {
      return this.decide(WINDOW, [tokens], [span, capacity, randomUUID(), ttl(Math.ceil(span))]);
    }
    const life = ttl(algorithm === 'tokenBucket' ? Math.floor(2 * span) : Math.ceil(span + 1));
    return this.decide(BUCKET, [tokens, `${stem}.timestamp`], [ratePerSecond, capacity, cost, life, algorithm]);
  }

  private async lease(key: string, capacity: number, exchange: Exchange): Promise<Decision> {
    const { link } = this;
    const member = randomUUID();
    const { allowed } = await this.decide(WINDOW, [key], [LEASE_SECONDS, capacity, member, LEASE_SECONDS]);
    if (allowed) {
      const renew = () => void link.run(key, (client) => RENEW(client, [key], [member, LEASE_SECONDS]));
      const timer = setInterval(renew, RENEW_MS);
      exchange.onEnd(() => {
        clearInterval(timer);
        void link.run(key, (client) => client.zrem(key, member));
      });
    }
    // When a lease runs out says nothing of when its request will end.
    return { allowed, waitMs: 0 };
  }

  private async decide(script: RedisScript, keys: [string, ...string[]], args: (string | number)[]): Promise<Decision> {
    const waitMs = Number((await this.link.run(keys[0], (client) => script(client, keys, args))) ?? 0);
    return { allowed: !(waitMs > 0), waitMs };
  }
}
