import type { GatewayError } from '../errors/gateway-error.js';
import type { Exchange } from '../exchange/exchange.js';
import type { ConditionData } from '../model/records.js';
import { compileCondition, type Condition } from './condition.js';

/** Bits of what `ConditionSet.evaluate` returns. */
export const MATCHED = 1;
export const BEYOND_PATH = 2;

/** The conditions of one selector or rule. */
export class ConditionSet {
  static readonly ALWAYS = new ConditionSet([], false);
  static readonly NEVER = new ConditionSet([], true);

  /** Those on the path come first: they are the ones that an index can rule out without asking the others. */
  readonly conditions: readonly Condition[];
  readonly fault: GatewayError | undefined;
  /** Most sets have one condition, and then a request need not read the list. */
  private readonly only: Condition | undefined;

  constructor(
    list: readonly ConditionData[],
    /** One condition is enough. */
    readonly any: boolean,
    isOfGuard = false,
  ) {
    this.conditions = list
      .map((data) => compileCondition(data, isOfGuard))
      .sort((a, b) => Number(b.pathOnly) - Number(a.pathOnly));
    this.fault = this.conditions.find(({ fault }) => fault)?.fault;
    this.only = list.length === 1 ? this.conditions[0] : undefined;
  }

  evaluate(exchange: Exchange, path: string): number {
    const { any, only } = this;
    if (only) return (only.pathOnly ? 0 : BEYOND_PATH) | (only.test(exchange, path) ? MATCHED : 0);
    let beyond = 0;
    for (const condition of this.conditions) {
      if (!condition.pathOnly) beyond = BEYOND_PATH;
      if (condition.test(exchange, path) === any) return any ? beyond | MATCHED : beyond;
    }
    return any ? beyond : beyond | MATCHED;
  }
}
