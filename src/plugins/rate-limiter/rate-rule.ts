import { internalError, unknownName } from '../../core/errors/gateway-error.js';
import type { Exchange } from '../../core/exchange/exchange.js';
import type { Decision } from '../../core/limits/limits.js';
import { type Fields, isBlank } from '../../core/model/fields.js';
import type { RuleScope } from '../../core/plugin/plugin.js';

const ALGORITHMS = ['tokenBucket', 'leakyBucket', 'slidingWindow', 'concurrent'] as const;
const WHOLE = 'WHOLE_KEY_RESOLVER';
const BY_CLIENT = 'REMOTE_ADDRESS_KEY_RESOLVER';

export type Algorithm = (typeof ALGORITHMS)[number];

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

function oneOf<Name extends string>(handle: Fields, field: string, names: readonly Name[]): Name {
  const text = handle.text(field);
  if (isBlank(text)) throw internalError(handle.wrong(field, `one of ${names.join(', ')}`));
  const name = names.find((known) => known === text);
  if (!name) throw unknownName(text);
  return name;
}

function compileId(handle: Fields, ruleId: string): RateRule['idOf'] {
  const resolver = handle.has('keyResolverName') ? oneOf(handle, 'keyResolverName', [WHOLE, BY_CLIENT]) : undefined;
  if (resolver === BY_CLIENT) return (exchange) => `${ruleId}-${exchange.clientAddress}`;
  const id = resolver ? `${ruleId}-${resolver}` : ruleId;
  return () => id;
}

export function compileRateRule(handle: Fields, { id, absent }: RuleScope): RateRule {
  if (absent) return { algorithm: 'tokenBucket', ratePerSecond: 1, capacity: 100, cost: 1, idOf: () => id };
  const algorithm = oneOf(handle, 'algorithmName', ALGORITHMS);
  const idOf = compileId(handle, id);
  const ratePerSecond = handle.number('replenishRate', 0);
  const capacity = handle.number('burstCapacity', 0);
  const cost = handle.number('requestCount', 1);
  if (ratePerSecond <= 0 && algorithm !== 'concurrent') throw handle.wrong('replenishRate', 'above 0');
  if (capacity < 0) throw handle.wrong('burstCapacity', '0 or more');
  if (cost < 0) throw handle.wrong('requestCount', '0 or more');
  return { algorithm, ratePerSecond, capacity, cost, idOf };
}
