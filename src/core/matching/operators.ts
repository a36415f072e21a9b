// What each operator means for each kind of value.
import { internalError, unknownName } from '../errors/gateway-error.js';
import { canonicalAddress, parseRanges } from '../exchange/addresses.js';
import { fromBytes } from '../exchange/url-encoding.js';
import { FieldError, isBlank } from '../model/fields.js';
import type { ConditionData } from '../model/records.js';
import { decodeEscapes, pathText } from '../paths/path-text.js';
import { compileAnt } from '../patterns/ant-pattern.js';
import { compilePathPattern } from '../patterns/path-pattern.js';
import { compilePathRegex, isAboutEscapes } from '../patterns/path-regex.js';
import { compileRegex } from '../patterns/safe-regex.js';
import type { TextTest } from '../patterns/segment-pattern.js';
import { rememberLast } from '../remember-last.js';
import { isPathField } from './request-values.js';

export const OPERATORS = [
  '=',
  'equals',
  'match',
  'pathPattern',
  'regex',
  'contains',
  'startsWith',
  'endsWith',
  'exclude',
  'isBlank',
  'TimeBefore',
  'TimeAfter',
];

export const isEquality = (operator: string): boolean => operator === '=' || operator === 'equals';

function parseTime(text: string): number {
  const time = /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d$/.test(text) ? Date.parse(text.replace(' ', 'T')) : NaN;
  if (Number.isNaN(time)) throw internalError(new FieldError('a time must be yyyy-MM-dd HH:mm:ss'));
  return time;
}

function timeTest({ operator, paramName }: ConditionData, wanted: string): TextTest {
  const [limit, sign] = [parseTime(wanted), operator === 'TimeAfter' ? 1 : -1];
  return (text) => Math.sign((isBlank(paramName) ? Date.now() : parseTime(text)) - limit) === sign;
}

function textTest(operator: string, wanted: string): TextTest {
  switch (operator) {
    case '=':
    case 'equals':
      return (text) => text === wanted;
    case 'contains':
    case 'match':
    case 'pathPattern':
      return (text) => text.includes(wanted);
    case 'exclude':
      return (text) => !text.includes(wanted);
    case 'startsWith':
      return (text) => text.startsWith(wanted);
    case 'endsWith':
      return (text) => text.endsWith(wanted);
    case 'regex': {
      const regex = compileRegex(wanted);
      return (text) => regex.matches(text);
    }
    default:
      throw unknownName(operator);
  }
}

const caselessTest = (operator: string, wanted: string): TextTest =>
  textTest(operator, operator === 'regex' ? `(?i)${wanted}` : wanted.toLowerCase());

function pathTest(operator: string, wanted: string): TextTest {
  const test = operator === 'regex' ? compilePathRegex(wanted).matches : textTest(operator, decodeEscapes(wanted));
  if (operator === 'exclude' || !isAboutEscapes(wanted)) return (path) => test(pathText(path));
  const testAsSent = textTest(operator, wanted);
  return (path) => test(pathText(path)) || testAsSent(path);
}

function uriTest(operator: string, wanted: string): TextTest {
  if (operator === 'pathPattern') return compilePathPattern(wanted);
  if (operator !== 'match' && operator !== 'exclude') return pathTest(operator, wanted);
  const matches = compileAnt(wanted);
  return operator === 'match' ? matches : (path) => !matches(path);
}

const withoutFinalDot = (host: string): string => host.replace(/\.(?=(?::\d*)?$)/, '');
const hostText = rememberLast((host) => withoutFinalDot(host).toLowerCase());

/** A host name has no case, and means the same with a final dot. */
function hostTest(operator: string, wanted: string): TextTest {
  const namesTheEnd = isEquality(operator) || operator === 'endsWith';
  const test = caselessTest(operator, namesTheEnd ? withoutFinalDot(wanted) : wanted);
  return (host) => test(hostText(host));
}

/** Addresses and ranges are compared as such. A part of an address, such as `10.0.`, is compared as text. */
function addressTest(operator: string, wanted: string): TextTest {
  const asText = caselessTest(operator, operator === 'regex' ? wanted : canonicalAddress(wanted));
  const wantsText = ['contains', 'startsWith', 'endsWith'].includes(operator) && !/[/,]/.test(wanted);
  const ranges = operator === 'regex' || wantsText ? undefined : parseRanges(wanted);
  return ranges ? (address) => ranges.has(address) !== (operator === 'exclude') : asText;
}

/** A header's value is its bytes. Comparing bytes is the same as comparing their UTF-8, except for a regex. */
function bytesTest(operator: string, wanted: string): TextTest {
  if (operator !== 'regex') return textTest(operator, Buffer.from(wanted).toString('latin1'));
  const test = textTest(operator, wanted);
  return (bytes) => test(fromBytes(bytes));
}

/** Throws for an operator that ShenYu does not know, and for a pattern or a time that does not parse. */
export function compileOperator(data: ConditionData): TextTest {
  const { paramType, paramName, operator } = data;
  const wanted = data.paramValue.trim();
  if (isBlank(operator)) return () => false;
  if (operator === 'TimeBefore' || operator === 'TimeAfter') return timeTest(data, wanted);
  switch (paramType) {
    case 'uri':
      return uriTest(operator, wanted);
    case 'post':
      return isPathField(paramName) ? pathTest(operator, wanted) : textTest(operator, wanted);
    case 'ip':
    case 'host':
      return addressTest(operator, wanted);
    case 'domain':
      return hostTest(operator, wanted);
    case 'header':
      return paramName.toLowerCase() === 'host' ? hostTest(operator, wanted) : bytesTest(operator, wanted);
    case 'cookie':
      return bytesTest(operator, wanted);
    default:
      return textTest(operator, wanted);
  }
}
