import type { Fields } from '../../core/model/fields.js';
import { LONGEST_TIMER_MS } from '../../core/timers.js';
import { balancerNamed } from '../../core/upstream/balancers.js';
import type { CallPolicy } from '../../core/upstream/upstream.js';

/** Reads `timeout`, in milliseconds. */
export function readTimeout(handle: Fields): number | undefined {
  const timeoutMs = handle.number('timeout');
  if (timeoutMs === undefined) return undefined;
  if (timeoutMs < 0) throw handle.wrong('timeout', '0 or more');
  return Math.min(timeoutMs, LONGEST_TIMER_MS);
}

/** Reads `loadBalance`, `retry`, `retryStrategy` and `timeout`. */
export function readCallPolicy(handle: Fields, usualRetries: number): CallPolicy {
  const [retries, timeoutMs] = [handle.number('retry', usualRetries), readTimeout(handle)];
  const balancer = handle.text('loadBalance', 'random');
  if (balancer === '') throw handle.wrong('loadBalance', 'the name of a balancer');
  return {
    balancer: balancerNamed(balancer),
    retries: Math.max(0, Math.floor(retries)),
    failover: !['', 'current'].includes(handle.text('retryStrategy')),
    timeoutMs,
  };
}
