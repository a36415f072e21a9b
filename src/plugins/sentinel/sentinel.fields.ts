import type { HandleFields } from '../../core/plugin/handle-fields.js';
import type { Handle } from '../../core/plugin/handle.js';
import { fallbackField } from '../shared/protection/fallback.js';

export const SENTINEL_RULE = {
  flowRuleEnable: { kind: 'number', choices: [0, 1], default: 1, about: '0 turns the limit off.' },
  flowRuleCount: { kind: 'number', about: 'The limit. It is needed unless `flowRuleEnable` is 0.' },
  flowRuleGrade: {
    kind: 'number',
    choices: [0, 1],
    default: 1,
    about: 'With 1 the limit counts requests per second. With 0 it counts requests in progress.',
  },
  flowRuleControlBehavior: {
    kind: 'number',
    choices: [0, 1, 2, 3],
    default: 0,
    about:
      'How a limit per second is kept. 0 refuses the excess, 1 also starts at a third of the limit and warms up, 2 spaces the requests evenly in a queue, and 3 both warms up and spaces them.',
  },
  flowRuleWarmUpPeriodSec: { kind: 'number', default: 10, about: 'How long warming up takes, in seconds.' },
  flowRuleMaxQueueingTimeMs: {
    kind: 'number',
    default: 500,
    about: 'How long a request may wait in the queue, in milliseconds.',
  },
  degradeRuleEnable: {
    kind: 'number',
    choices: [0, 1],
    default: 1,
    about:
      '0 turns the circuit breaker off. It is also off when the handle has neither `degradeRuleCount` nor `degradeRuleTimeWindow`.',
  },
  degradeRuleGrade: {
    kind: 'number',
    choices: [0, 1, 2],
    default: 0,
    about: 'What opens the circuit: 0 is the share of slow calls, 1 the share of errors, and 2 the number of errors.',
  },
  degradeRuleCount: {
    kind: 'number',
    about:
      'For grade 0, the milliseconds after which a call is slow. For grade 1, the share of errors to exceed, from 0 to 1. For grade 2, the number of errors to exceed.',
  },
  degradeRuleSlowRatioThreshold: {
    kind: 'number',
    default: 1,
    about: 'For grade 0, the share of slow calls that opens the circuit, from 0 to 1.',
  },
  degradeRuleMinRequestAmount: {
    kind: 'number',
    default: 5,
    about: 'How many calls the window must hold before the circuit can open.',
  },
  degradeRuleStatIntervals: {
    kind: 'number',
    default: 1,
    about: 'The length of the window that the breaker looks at, in seconds.',
  },
  degradeRuleTimeWindow: {
    kind: 'number',
    about: 'How long the circuit stays open before one trial call, in seconds. The breaker needs it.',
  },
  fallbackUri: fallbackField('/fallback/sentinel'),
} as const satisfies HandleFields;

export type SentinelHandle = Handle<typeof SENTINEL_RULE>;
