import { internalError } from '../../core/errors/gateway-error.js';
import { FieldError, type Fields } from '../../core/model/fields.js';
import type { RuleScope } from '../../core/plugin/plugin.js';
import { LastCalls, RecentCalls } from '../shared/protection/call-windows.js';
import { CircuitBreaker, percentageReached } from '../shared/protection/circuit-breaker.js';
import { compileFallback } from '../shared/protection/fallback.js';
import { ProtectingPlugin } from '../shared/protection/protecting-plugin.js';
import { judgeByStatus, type Protection } from '../shared/protection/protection.js';

/** A negative number means the default. */
function amount(handle: Fields, name: string, fallback: number): number {
  const value = handle.number(name, fallback);
  return value < 0 ? fallback : value;
}

function count(handle: Fields, name: string, fallback: number): number {
  const value = Math.floor(amount(handle, name, fallback));
  if (value === 0) throw handle.wrong(name, '1 or more');
  return value;
}

function breakerOf(handle: Fields): CircuitBreaker {
  const byTime = amount(handle, 'slidingWindowType', 0) !== 0;
  const size = count(handle, 'slidingWindowSize', 100);
  const minimumCalls = count(handle, 'minimumNumberOfCalls', 100);
  const percentage = amount(handle, 'failureRateThreshold', 50);
  if (percentage === 0) throw handle.wrong('failureRateThreshold', 'above 0');
  return new CircuitBreaker({
    window: () => (byTime ? new RecentCalls(size * 1000) : new LastCalls(size)),
    minimumCalls: byTime ? minimumCalls : Math.min(minimumCalls, size),
    trips: percentageReached(percentage > 100 ? 50 : percentage),
    openMs: amount(handle, 'waitIntervalFunctionInOpenState', 60_000),
    trialCalls: count(handle, 'permittedNumberOfCallsInHalfOpenState', 10),
  });
}

export class Resilience4jPlugin extends ProtectingPlugin {
  readonly name = 'resilience4j';
  readonly order = 310;
  protected readonly counters = {
    429: 'shenyu_resilience4j_request_restrict_total',
    500: 'shenyu_resilience4j_request_circuitbreaker_total',
  };

  compileRule(handle: Fields, scope: RuleScope): Protection {
    if (scope.absent) throw internalError(new FieldError('resilience4j needs a rule with a handle'));
    const permits = count(handle, 'limitForPeriod', 50);
    const periodMs = count(handle, 'limitRefreshPeriod', 500);
    const limiter: Protection = {
      // An edited limit starts afresh.
      key: `resilience4j:${permits}:${periodMs}:${scope.id}`,
      budget: { algorithm: 'fixedWindow', permits, periodMs, maxWaitMs: amount(handle, 'timeoutDurationRate', 5000) },
    };
    if (handle.number('circuitEnable', 0) !== 1) return limiter;
    return {
      ...limiter,
      circuit: { breaker: breakerOf(handle), judge: judgeByStatus },
      timeoutMs: amount(handle, 'timeoutDuration', 30_000),
      fallback: compileFallback(handle.text('fallbackUri', '/fallback/resilience4j')),
      masksErrors: true,
    };
  }
}
