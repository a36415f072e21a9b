import { badRequest, GatewayError, internalError, messageOf } from '../errors/gateway-error.js';
import type { Exchange } from '../exchange/exchange.js';
import { isBlank, SlipError } from '../model/fields.js';
import type { ConditionData } from '../model/records.js';
import { compileOperator } from './operators.js';
import { valueReader } from './request-values.js';
import { slipOf } from './slips.js';
import { StemCondition } from './stem-condition.js';

export interface Condition {
  readonly data: ConditionData;
  /** It may throw: on a request's time that does not parse, or a regex that runs too long. */
  test(exchange: Exchange, path: string): boolean;
  /** The result depends on the path alone. */
  readonly pathOnly: boolean;
  /** Why it does not compile. It then holds for every request that might be meant. */
  readonly fault?: GatewayError;
}

function requestTest(data: ConditionData): Condition['test'] {
  const read = valueReader(data.paramType, data.paramName);
  if (data.operator === 'isBlank') return (exchange, path) => isBlank(read(exchange, path));
  const test = compileOperator(data);
  if (data.paramType === 'uri') return (_exchange, path) => test(path);
  return (exchange, path) => {
    const value = read(exchange, path);
    return !isBlank(value) && test(value!);
  };
}

/** A condition that could never hold would switch a guard off, so for a guard it is a fault. */
export function compileCondition(data: ConditionData, isOfGuard = false): Condition {
  try {
    const pathOnly = data.paramType === 'uri' && !data.operator.startsWith('Time');
    const condition = StemCondition.of(data) ?? { data, test: requestTest(data), pathOnly };
    const slip = isOfGuard ? slipOf(data) : undefined;
    if (!slip) return condition;
    const fault = internalError(new SlipError(slip.message));
    return { data, test: slip.meant ? requestTest({ ...data, ...slip.meant }) : () => true, pathOnly, fault };
  } catch (error) {
    const fault = error instanceof GatewayError ? error : badRequest(messageOf(error));
    return { data, test: () => true, pathOnly: true, fault };
  }
}
