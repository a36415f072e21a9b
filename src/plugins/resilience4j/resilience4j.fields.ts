import type { HandleFields } from '../../core/plugin/handle-fields.js';
import { fallbackField } from '../shared/protection/fallback.js';

export const RESILIENCE4J_RULE = {
  limitForPeriod: { kind: 'number', default: 50, about: 'How many requests may start in each period.' },
  limitRefreshPeriod: { kind: 'number', default: 500, about: 'The length of a period, in milliseconds.' },
  timeoutDurationRate: {
    kind: 'number',
    default: 5000,
    about:
      'How long a request over the limit may wait for a later period, in milliseconds. If that is not enough, it gets HTTP 429.',
  },
  circuitEnable: {
    kind: 'number',
    choices: [0, 1],
    default: 0,
    about: '1 turns on the circuit breaker, the timeout and the fallback, which the remaining fields describe.',
  },
  timeoutDuration: {
    kind: 'number',
    default: 30_000,
    about: "The time allowed for the whole call, the response's body included, in milliseconds.",
  },
  slidingWindowType: {
    kind: 'number',
    choices: [0, 1],
    default: 0,
    about: 'With 0, `slidingWindowSize` counts calls. With 1, it counts seconds.',
  },
  slidingWindowSize: {
    kind: 'number',
    default: 100,
    about: 'How many of the latest calls, or seconds, the breaker looks at.',
  },
  minimumNumberOfCalls: {
    kind: 'number',
    default: 100,
    about: 'How many calls the window must hold before the circuit can open.',
  },
  failureRateThreshold: {
    kind: 'number',
    default: 50,
    about: 'The percentage of failed calls at which the circuit opens.',
  },
  waitIntervalFunctionInOpenState: {
    kind: 'number',
    default: 60_000,
    about: 'How long the circuit stays open, in milliseconds.',
  },
  permittedNumberOfCallsInHalfOpenState: {
    kind: 'number',
    default: 10,
    about: 'How many trial calls decide whether the circuit closes again.',
  },
  fallbackUri: fallbackField('/fallback/resilience4j'),
  automaticTransitionFromOpenToHalfOpenEnabled: {
    kind: 'flag',
    noEffect: true,
    about:
      'In Yugate the trial calls always begin with the first request after the wait, which looks the same to a client.',
  },
} as const satisfies HandleFields;
