import { internalError } from '../../core/errors/gateway-error.js';
import { FieldError, type Fields } from '../../core/model/fields.js';
import { Handle, type NameOf } from '../../core/plugin/handle.js';
import type { RuleScope } from '../../core/plugin/plugin.js';
import { LastCalls, RecentCalls } from '../shared/protection/call-windows.js';
import { CircuitBreaker, percentageReached } from '../shared/protection/circuit-breaker.js';
import { compileFallback, fallbackUriOf } from '../shared/protection/fallback.js';
import { ProtectingPlugin } from '../shared/protection/protecting-plugin.js';
import { judgeByStatus, type Protection } from '../shared/protection/protection.js';
import { RESILIENCE4J_RULE } from './resilience4j.fields.js';

type RuleHandle = Handle<typeof RESILIENCE4J_RULE>;
type NumberField = NameOf<typeof RESILIENCE4J_RULE, { kind: 'number' }>;

/** A negative number means the default. */
function amount(handle: RuleHandle, name: NumberField): number {
  const value = handle.number(name);
  return value < 0 ? handle.defaultNumber(name) : value;
}

function count(handle: RuleHandle, name: NumberField): number {
  const value = Math.floor(amount(handle, name));
  if (value === 0) throw handle.wrong(name, '1 or more');
  return value;
}

function breakerOf(handle: RuleHandle): CircuitBreaker {
  const byTime = amount(handle, 'slidingWindowType') !== 0;
  const size = count(handle, 'slidingWindowSize');
  const minimumCalls = count(handle, 'minimumNumberOfCalls');
  const percentage = amount(handle, 'failureRateThreshold');
  if (percentage === 0) throw handle.wrong('failureRateThreshold', 'above 0');
  return new CircuitBreaker({
    window: () => (byTime ? new RecentCalls(size * 1000) : new LastCalls(size)),
    minimumCalls: byTime ? minimumCalls : Math.min(minimumCalls, size),
    trips: percentageReached(percentage > 100 ? handle.defaultNumber('failureRateThreshold') : percentage),
    openMs: amount(handle, 'waitIntervalFunctionInOpenState'),
    trialCalls: count(handle, 'permittedNumberOfCallsInHalfOpenState'),
  });
}

export class Resilience4jPlugin extends ProtectingPlugin {
  readonly name = 'resilience4j';
  readonly order = 310;
  readonly fields = { config: {}, rule: RESILIENCE4J_RULE };
  protected readonly counters = {
    429: 'shenyu_resilience4j_request_restrict_total',
    500: 'shenyu_resilience4j_request_circuitbreaker_total',
  };

  compileRule(fields: Fields, scope: RuleScope): Protection {
    // ShenYu fails on the text `null` too, but a routes file that holds it loads with the defaults, and must go on doing so.
    if (scope.absent && !scope.isNull) throw internalError(new FieldError('resilience4j needs a rule with a handle'));
    const handle = new Handle(fields, RESILIENCE4J_RULE);
    const permits = count(handle, 'limitForPeriod');
    const periodMs = count(handle, 'limitRefreshPeriod');
    const limiter: Protection = {
      // An edited limit starts afresh.
      key: `resilience4j:${permits}:${periodMs}:${scope.id}`,
      budget: { algorithm: 'fixedWindow', permits, periodMs, maxWaitMs: amount(handle, 'timeoutDurationRate') },
    };
    if (handle.number('circuitEnable') !== 1) return limiter;
    const fallbackUri = fallbackUriOf(handle, 'fallbackUri');
    return {
      ...limiter,
      circuit: { breaker: breakerOf(handle), judge: judgeByStatus },
      timeoutMs: amount(handle, 'timeoutDuration'),
      // ShenYu reads "0" as no fallback in this plugin alone.
      fallback: fallbackUri === '0' ? undefined : compileFallback(fallbackUri),
      masksErrors: true,
    };
  }
}
