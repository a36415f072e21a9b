import { GatewayError, internalError } from '../errors/gateway-error.js';
import { unavailable } from '../errors/standard-errors.js';
import type { CallPolicy } from './upstream.js';

const FIRST_BACKOFF_MS = 20;
const LONGEST_BACKOFF_MS = 20_000;
const IDEMPOTENT = new Set(['GET', 'HEAD', 'PUT', 'DELETE', 'OPTIONS', 'TRACE']);

export const isIdempotent = (method: string): boolean => IDEMPOTENT.has(method);

/** How an attempt ended before its response began. */
export interface AttemptFailure {
  readonly kind: 'timeout' | 'connection' | 'overloaded';
  /** Nothing reached the upstream, or nothing came back and repeating the request is harmless. */
  readonly safeElsewhere: boolean;
  readonly cause: Error;
}

/** Also true of a connection that the kernel gave up on, which otherwise counts as a reset. */
export const isTimeout = ({ kind, cause }: AttemptFailure): boolean =>
  kind === 'timeout' || (cause.cause as { code?: string } | undefined)?.code === 'ETIMEDOUT';

export interface RetryFacts {
  readonly policy: CallPolicy;
  readonly timeoutMs: number;
  /** Attempts remain, the whole body can be sent again, and a timeout has not made that unsafe. */
  readonly mayRetry: boolean;
  /** A live upstream has not been tried. */
  readonly hasOther: boolean;
}

/** As Java prints a `Duration`. */
export function isoDuration(ms: number): string {
  const parts = [
    [Math.floor(ms / 3_600_000), 'H'],
    [Math.floor(ms / 60_000) % 60, 'M'],
    [(ms % 60_000) / 1000, 'S'],
  ] as const;
  return `PT${parts.map(([amount, unit]) => (amount > 0 ? amount + unit : '')).join('') || '0S'}`;
}

export const backoffMs = (retriesMade: number): number =>
  Math.min(LONGEST_BACKOFF_MS, FIRST_BACKOFF_MS * 2 ** retriesMade * (0.5 + Math.random()));

/** Where the next attempt goes, or the error that ends the request. */
export function afterFailure(failure: AttemptFailure, facts: RetryFacts): 'other' | 'same' | GatewayError {
  const { kind, safeElsewhere, cause } = failure;
  const { policy, timeoutMs, mayRetry, hasOther } = facts;
  if (mayRetry && hasOther && (policy.failover || safeElsewhere)) return 'other';
  if (kind === 'overloaded') return unavailable('No connection to the upstream is free', cause);
  if (mayRetry && policy.failover) return unavailable('Can not find healthy upstream url after failover!', cause);
  if (kind === 'connection') return internalError(cause, kind);
  if (mayRetry) return 'same';
  const [status, message] = policy.failover
    ? [504, `Response took longer than timeout: ${isoDuration(timeoutMs)}`]
    : [408, 'Request timeout, the maximum number of retry times has been exceeded'];
  return new GatewayError(status, status, message, { kind, cause });
}
