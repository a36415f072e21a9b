import type { Fields } from '../../core/model/fields.js';
import type { HandleFields } from '../../core/plugin/handle-fields.js';
import { Handle } from '../../core/plugin/handle.js';
import { LONGEST_TIMER_MS } from '../../core/timers.js';
import { balancerNamed } from '../../core/upstream/balancers.js';
import { BALANCER_NAMES, type CallPolicy } from '../../core/upstream/upstream.js';

export const TIMEOUT_FIELDS = {
  timeout: {
    kind: 'number',
    about:
      "How long one attempt waits for the upstream's response headers, in milliseconds. " +
      'Without it, `shenyu.httpclient.responseTimeout` applies.',
  },
} as const satisfies HandleFields;

export const callPolicyFields = (usualRetries: number) =>
  ({
    loadBalance: {
      kind: 'choice',
      choices: BALANCER_NAMES,
      default: 'random',
      about: "How a request's upstream is chosen.",
    },
    retry: { kind: 'number', default: usualRetries, about: 'How many more attempts may follow one that failed.' },
    retryStrategy: {
      kind: 'choice',
      choices: ['current', 'failover'],
      default: 'current',
      about: '`current` tries the same upstream again, and `failover` tries another.',
    },
    ...TIMEOUT_FIELDS,
  }) as const satisfies HandleFields;

/** In milliseconds. */
export function readTimeout(fields: Fields): number | undefined {
  const handle = new Handle(fields, TIMEOUT_FIELDS);
  const timeoutMs = handle.number('timeout');
  if (timeoutMs === undefined) return undefined;
  if (timeoutMs < 0) throw handle.wrong('timeout', '0 or more');
  return Math.min(timeoutMs, LONGEST_TIMER_MS);
}

export function readCallPolicy(fields: Fields, declared: ReturnType<typeof callPolicyFields>): CallPolicy {
  const handle = new Handle(fields, declared);
  const [retries, timeoutMs] = [handle.number('retry'), readTimeout(fields)];
  const balancer = handle.text('loadBalance');
  if (balancer === '') throw handle.wrong('loadBalance', 'the name of a balancer');
  return {
    balancer: balancerNamed(balancer),
    retries: Math.max(0, Math.floor(retries)),
    failover: handle.choice('retryStrategy') !== 'current',
    timeoutMs,
  };
}
