import { FieldError, type Fields } from '../../core/model/fields.js';
import { Handle } from '../../core/plugin/handle.js';
import type { RuleScope } from '../../core/plugin/plugin.js';
import { compileFallback, fallbackUriOf } from '../shared/protection/fallback.js';
import { ProtectingPlugin } from '../shared/protection/protecting-plugin.js';
import type { Protection } from '../shared/protection/protection.js';
import { compileDegradeRule } from './degrade-rule.js';
import { SENTINEL_RULE, type SentinelHandle } from './sentinel.fields.js';

const CONCURRENCY = 0;
const PER_SECOND = 1;
const WARMING = [1, 3];
const PACING = [2, 3];

function compileFlowRule(handle: SentinelHandle): Pick<Protection, 'budget' | 'slots'> {
  if (handle.number('flowRuleEnable') === 0) return {};
  const count = Math.floor(handle.number('flowRuleCount') ?? -1);
  if (count < 0) throw handle.wrong('flowRuleCount', '0 or more, unless flowRuleEnable is 0');
  const grade = handle.number('flowRuleGrade');
  if (grade === CONCURRENCY) return { slots: { running: count } };
  if (grade !== PER_SECOND) throw handle.wrong('flowRuleGrade');
  const behavior = handle.number('flowRuleControlBehavior');
  return {
    budget: {
      algorithm: PACING.includes(behavior) ? 'evenPace' : 'slidingWindow',
      permits: count,
      periodMs: 1000,
      maxWaitMs: Math.max(0, handle.number('flowRuleMaxQueueingTimeMs')),
      warmUpMs: WARMING.includes(behavior) ? handle.number('flowRuleWarmUpPeriodSec') * 1000 : 0,
    },
  };
}

export class SentinelPlugin extends ProtectingPlugin {
  readonly name = 'sentinel';
  readonly order = 140;
  readonly fields = { config: {}, rule: SENTINEL_RULE };
  protected readonly counters = {
    429: 'shenyu_sentinel_request_restrict_total',
    500: 'shenyu_sentinel_request_circuitbreaker_total',
  };

  compileRule(fields: Fields, scope: RuleScope): Protection {
    const handle = new Handle(fields, SENTINEL_RULE);
    const flow = scope.absent ? {} : compileFlowRule(handle);
    return {
      key: `sentinel:${scope.id}`,
      ...flow,
      circuit: this.circuitOf(handle, scope, Object.keys(flow).length > 0),
      fallback: compileFallback(fallbackUriOf(handle, 'fallbackUri')),
    };
  }

  /** Admin's form starts with a breaker that is on and invalid, and ShenYu keeps the flow limit of such a rule. */
  private circuitOf(handle: SentinelHandle, scope: RuleScope, hasFlowLimit: boolean): Protection['circuit'] {
    try {
      return compileDegradeRule(handle);
    } catch (error) {
      if (!hasFlowLimit || !(error instanceof FieldError)) throw error;
      this.context?.log.warn('A sentinel rule limits the flow but has no breaker', {
        rule: scope.id,
        reason: error.message,
      });
      return undefined;
    }
  }
}
