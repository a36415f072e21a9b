import type { NameOf } from '../../core/plugin/handle.js';
import { RecentCalls } from '../shared/protection/call-windows.js';
import { type BreakerPolicy, CircuitBreaker, type Verdict } from '../shared/protection/circuit-breaker.js';
import { type EndedCall, judgeByStatus, type Protection } from '../shared/protection/protection.js';
import type { SENTINEL_RULE, SentinelHandle } from './sentinel.fields.js';

type NumberField = NameOf<typeof SENTINEL_RULE, { kind: 'number' }>;

const SLOW_CALLS = 0;
const ERROR_RATIO = 1;
const ERROR_COUNT = 2;

function positive(handle: SentinelHandle, name: NumberField): number {
  const value = handle.number(name) ?? 0;
  if (value <= 0) throw handle.wrong(name, 'above 0');
  return value;
}

/** A ratio of 1 cannot be exceeded, so it is enough to reach it. */
function ratioExceeded(handle: SentinelHandle, name: NumberField): BreakerPolicy['trips'] {
  const ratio = handle.number(name) ?? 1;
  if (ratio < 0 || ratio > 1) throw handle.wrong(name, 'from 0 to 1');
  return (failures, calls) => failures / calls > ratio || failures === calls;
}

const judgeBySpeed =
  (limitMs: number) =>
  (call: EndedCall): Verdict => {
    if (judgeByStatus(call) === 'none') return 'none';
    return call.durationMs > limitMs ? 'failure' : 'success';
  };

function tripsOf(handle: SentinelHandle, grade: number, count: number): BreakerPolicy['trips'] {
  if (grade === SLOW_CALLS) return ratioExceeded(handle, 'degradeRuleSlowRatioThreshold');
  if (grade === ERROR_RATIO) return ratioExceeded(handle, 'degradeRuleCount');
  if (grade === ERROR_COUNT) return (failures) => failures > count;
  throw handle.wrong('degradeRuleGrade');
}

/** The breaker of a rule. A handle that says nothing of one has none. */
export function compileDegradeRule(handle: SentinelHandle): Protection['circuit'] {
  if (handle.number('degradeRuleEnable') === 0) return undefined;
  if (!handle.has('degradeRuleCount') && !handle.has('degradeRuleTimeWindow')) return undefined;
  const count = handle.number('degradeRuleCount') ?? -1;
  if (count < 0) throw handle.wrong('degradeRuleCount', '0 or more');
  const grade = handle.number('degradeRuleGrade');
  const spanMs = positive(handle, 'degradeRuleStatIntervals') * 1000;
  const breaker = new CircuitBreaker({
    window: () => new RecentCalls(spanMs),
    minimumCalls: positive(handle, 'degradeRuleMinRequestAmount'),
    trips: tripsOf(handle, grade, count),
    openMs: positive(handle, 'degradeRuleTimeWindow') * 1000,
    trialCalls: 1,
  });
  return { breaker, judge: grade === SLOW_CALLS ? judgeBySpeed(count) : judgeByStatus };
}
