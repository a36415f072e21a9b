import { badRequest, GatewayError, internalError, messageOf, unknownName } from '../errors/gateway-error.js';
import type { Exchange } from '../exchange/exchange.js';
import { FieldError, isBlank } from '../model/fields.js';
import type { ConditionData } from '../model/records.js';
import { compileAnt } from '../patterns/ant-pattern.js';
import { compilePathPattern } from '../patterns/path-pattern.js';
import { compileRegex } from '../patterns/safe-regex.js';
import type { TextTest } from '../patterns/segment-pattern.js';
import { valueReader } from './request-values.js';

export interface Condition {
  readonly data: ConditionData;
  /** It may throw: on a request's time that does not parse, or a regex that runs too long. */
  readonly test: (exchange: Exchange, path: string) => boolean;
  /** The result depends on the path alone. */
  readonly pathOnly: boolean;
  /** Why it does not compile. It then holds for every request, since any of them might be meant. */
  readonly fault?: GatewayError;
}

function parseTime(text: string): number {
  const time = /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d$/.test(text) ? Date.parse(text.replace(' ', 'T')) : NaN;
  if (Number.isNaN(time)) throw internalError(new FieldError('a time must be yyyy-MM-dd HH:mm:ss'));
  return time;
}

function textTest({ paramType, operator, paramName }: ConditionData, wanted: string): TextTest {
  const contains: TextTest = (text) => text.includes(wanted);
  const isUri = paramType === 'uri';
  switch (operator) {
    case '=':
    case 'equals':
      return (text) => text === wanted;
    case 'contains':
      return contains;
    case 'startsWith':
      return (text) => text.startsWith(wanted);
    case 'endsWith':
      return (text) => text.endsWith(wanted);
    case 'regex': {
      const regex = compileRegex(wanted);
      return (text) => regex.matches(text);
    }
    case 'match':
      return isUri ? compileAnt(wanted) : contains;
    case 'pathPattern':
      return isUri ? compilePathPattern(wanted) : contains;
    case 'exclude': {
      const matches = isUri ? compileAnt(wanted) : contains;
      return (text) => !matches(text);
    }
    case 'TimeBefore':
    case 'TimeAfter': {
      const [limit, sign] = [parseTime(wanted), operator === 'TimeAfter' ? 1 : -1];
      return (text) => Math.sign((isBlank(paramName) ? Date.now() : parseTime(text)) - limit) === sign;
    }
    default:
      if (isBlank(operator)) return () => false;
      throw unknownName(operator);
  }
}

function requestTest(data: ConditionData): Condition['test'] {
  const read = valueReader(data.paramType, data.paramName);
  if (data.operator === 'isBlank') return (exchange, path) => isBlank(read(exchange, path));
  const wanted = data.paramValue.trim();
  // Header values are bytes, so text beyond ASCII is compared as its UTF-8.
  const isBytes = (data.paramType === 'header' || data.paramType === 'cookie') && data.operator !== 'regex';
  const test = textTest(data, isBytes ? Buffer.from(wanted).toString('latin1') : wanted);
  if (data.paramType === 'uri') return (_exchange, path) => test(path);
  return (exchange, path) => {
    const value = read(exchange, path);
    return !isBlank(value) && test(value!);
  };
}

export function compileCondition(data: ConditionData): Condition {
  try {
    return { data, test: requestTest(data), pathOnly: data.paramType === 'uri' && !data.operator.startsWith('Time') };
  } catch (error) {
    const fault = error instanceof GatewayError ? error : badRequest(messageOf(error));
    return { data, test: () => true, pathOnly: true, fault };
  }
}
