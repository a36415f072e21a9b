import type { HandleFields } from '../../core/plugin/handle-fields.js';
import { fallbackField } from '../shared/protection/fallback.js';

export const POOL_FIELDS = {
  coreSize: {
    kind: 'number',
    default: 10,
    about: 'The larger of this and `maximumSize` is how many requests may be in progress. 0 means the default.',
  },
  maximumSize: {
    kind: 'number',
    default: 10,
    about: 'The larger of this and `coreSize` is how many requests may be in progress. 0 means the default.',
  },
  maxQueueSize: {
    kind: 'number',
    default: 12,
    about: 'How many more requests may wait for their turn. 0 means the default, and -1 means none.',
  },
  keepAliveTimeMinutes: {
    kind: 'number',
    noEffect: true,
    about: 'How long ShenYu keeps an idle thread. Yugate uses no threads here.',
  },
} as const satisfies HandleFields;

export const HYSTRIX_RULE = {
  timeout: {
    kind: 'number',
    default: 3000,
    about: "The time allowed for the whole call, the response's body included, in milliseconds.",
  },
  maxConcurrentRequests: {
    kind: 'number',
    default: 100,
    about: 'How many requests may be in progress. Others fail at once. 0 means the default.',
  },
  requestVolumeThreshold: {
    kind: 'number',
    default: 20,
    about: 'How many calls the last 10 seconds must hold before the circuit can open. 0 means the default.',
  },
  errorThresholdPercentage: {
    kind: 'number',
    default: 50,
    about: 'The percentage of failed calls at which the circuit opens. 0 means the default.',
  },
  sleepWindowInMilliseconds: {
    kind: 'number',
    default: 5000,
    about: 'How long the circuit stays open before one trial call. 0 means the default.',
  },
  callBackUri: fallbackField('/fallback/hystrix'),
  commandKey: {
    kind: 'text',
    about:
      'Rules with the same key share their limit and, if their thresholds are equal, their circuit. Without it, the rule shares nothing.',
  },
  executionIsolationStrategy: {
    kind: 'number',
    choices: [0, 1],
    default: 1,
    about: 'With 1 the limit is `maxConcurrentRequests`. With 0 it is `hystrixThreadPoolConfig`.',
  },
  groupKey: {
    kind: 'text',
    about: 'When `executionIsolationStrategy` is 0, rules with the same key share their limit.',
  },
  hystrixThreadPoolConfig: {
    kind: 'object',
    fields: POOL_FIELDS,
    about: 'The limit and its queue when `executionIsolationStrategy` is 0.',
  },
} as const satisfies HandleFields;
