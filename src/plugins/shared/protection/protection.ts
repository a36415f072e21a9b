import { GatewayError } from '../../../core/errors/gateway-error.js';
import type { Budget, SlotLimit } from '../../../core/limits/limits.js';
import type { CircuitBreaker, Verdict } from './circuit-breaker.js';
import type { Fallback } from './fallback.js';

/** A call that has ended, and whose client did not leave. */
export interface EndedCall {
  /** It ended in an exception, a timeout or a broken transfer. */
  readonly threw: boolean;
  /** Undefined when the upstream gave no response. */
  readonly upstreamStatus: number | undefined;
  /** Without the wait for its turn. */
  readonly durationMs: number;
}

/** What one rule of hystrix, resilience4j or sentinel asks for. */
export interface Protection {
  /** Names the budget or the slots across the workers. */
  readonly key: string;
  readonly budget?: Budget;
  readonly slots?: SlotLimit;
  readonly circuit?: { readonly breaker: CircuitBreaker; readonly judge: (call: EndedCall) => Verdict };
  /** The breaker is asked before the limit, and a request over the limit is a failure, in its count and its answer. */
  readonly overloadIsFailure?: boolean;
  /** For the rest of the request, the wait for its turn and the response body included. */
  readonly timeoutMs?: number;
  readonly fallback?: Fallback;
  /** An exception from further down is answered as `CALL_FAILED` where no fallback answers. */
  readonly masksErrors?: boolean;
}

/** The counters that go up when a request under the plugin ends with that status. */
export type StatusCounters = Readonly<Partial<Record<number, string>>>;

export const CALL_FAILED = new GatewayError(500, -103, 'Service invocation exception, or no result is returned!');

export class CallTimeout extends GatewayError {
  constructor() {
    super(504, -104, 'Service call timeout!', { kind: 'timeout' });
  }
}

/** Any status but 2xx, or the 101 of a websocket, fails. An answer from the gateway itself says nothing. */
export function judgeByStatus({ threw, upstreamStatus }: EndedCall): Verdict {
  if (threw) return 'failure';
  if (upstreamStatus === undefined) return 'none';
  return upstreamStatus < 300 ? 'success' : 'failure';
}
