import { internalError, unknownName } from '../../core/errors/gateway-error.js';
import type { Exchange } from '../../core/exchange/exchange.js';
import type { Decision } from '../../core/limits/limits.js';
import { type Fields, isBlank } from '../../core/model/fields.js';
import type { HandleFields } from '../../core/plugin/handle-fields.js';
import { Handle } from '../../core/plugin/handle.js';
import type { RuleScope } from '../../core/plugin/plugin.js';

export const RATE_RULE = {
  algorithmName: {
    kind: 'choice',
    choices: ['tokenBucket', 'leakyBucket', 'slidingWindow', 'concurrent'],
    required: true,
    about: 'How requests are counted. `concurrent` limits the requests in progress, and the others limit the rate.',
  },
  replenishRate: {
    kind: 'number',
    about: 'The steady rate, in requests per second. Every algorithm but `concurrent` needs it.',
  },
  burstCapacity: {
    kind: 'number',
    required: true,
    about:
      'How many requests may arrive at once, or be in progress with `concurrent`. Without it, every request is refused.',
  },
  requestCount: { kind: 'number', default: 1, about: 'How much of a token bucket or leaky bucket one request uses.' },
  keyResolverName: {
    kind: 'choice',
    choices: ['WHOLE_KEY_RESOLVER', 'REMOTE_ADDRESS_KEY_RESOLVER'],
    about:
      'Whether the rule has one limit for all clients, or one for each client address. Without it, all clients share one limit.',
  },
  loged: { kind: 'flag', noEffect: true, about: "ShenYu's handle has this field, but never uses it." },
} as const satisfies HandleFields;

type RateHandle = Handle<typeof RATE_RULE>;

export type Algorithm = (typeof RATE_RULE.algorithmName.choices)[number];

export interface RateRule {
  readonly algorithm: Algorithm;
  readonly ratePerSecond: number;
  readonly capacity: number;
  readonly cost: number;
  /** The limit's id, as ShenYu makes it. */
  readonly idOf: (exchange: Exchange) => string;
}

/** Where the counting is done. A `concurrent` slot is freed when `exchange` ends. */
export interface RateCounter {
  admit(rule: RateRule, exchange: Exchange): Decision | Promise<Decision>;
}

/** Fails with ShenYu's answers to a blank name and to an unknown one. */
function oneOf<Name extends 'algorithmName' | 'keyResolverName'>(handle: RateHandle, field: Name) {
  const [name, text] = [handle.choice(field), handle.text(field)];
  if (name) return name;
  throw isBlank(text) ? internalError(handle.wrong(field)) : unknownName(text);
}

function compileId(handle: RateHandle, ruleId: string): RateRule['idOf'] {
  const resolver = handle.has('keyResolverName') ? oneOf(handle, 'keyResolverName') : undefined;
  if (resolver === 'REMOTE_ADDRESS_KEY_RESOLVER') return (exchange) => `${ruleId}-${exchange.clientAddress}`;
  const id = resolver ? `${ruleId}-${resolver}` : ruleId;
  return () => id;
}

export function compileRateRule(fields: Fields, { id, absent }: RuleScope): RateRule {
  if (absent) return { algorithm: 'tokenBucket', ratePerSecond: 1, capacity: 100, cost: 1, idOf: () => id };
  const handle = new Handle(fields, RATE_RULE);
  const algorithm = oneOf(handle, 'algorithmName');
  const idOf = compileId(handle, id);
  const ratePerSecond = handle.number('replenishRate') ?? 0;
  const capacity = handle.number('burstCapacity') ?? 0;
  const cost = handle.number('requestCount');
  if (ratePerSecond <= 0 && algorithm !== 'concurrent') throw handle.wrong('replenishRate', 'above 0');
  if (capacity < 0) throw handle.wrong('burstCapacity', '0 or more');
  if (cost < 0) throw handle.wrong('requestCount', '0 or more');
  return { algorithm, ratePerSecond, capacity, cost, idOf };
}
