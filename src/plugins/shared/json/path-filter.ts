import { compileRegex } from '../../../core/patterns/safe-regex.js';
import type { Scanner } from '../scanner.js';
import { COMPARISONS, type Json, JsonNumber, KEYWORDS, sameScalar } from './json.js';

export type Filter = (item: Json, root: Json) => boolean;
type Value = Json | undefined;
type Operand = (item: Json, root: Json) => Value;

export const INDEX = /-?\d+/y;
const NUMBER = /-?\d+(\.\d+)?([eE][+-]?\d+)?/y;
const QUOTED = /'([^'\\]|\\.)*'|"([^"\\]|\\.)*"/y;
const NAME = /[^\s.[\]()=!<>&|,*]+/y;
const OPERATOR = /[=!]==?|[<>]=?|(in|nin|subsetof|anyof|noneof|contains|size|empty)\b/iy;

export function takeQuoted(scanner: Scanner): string | undefined {
  return scanner
    .take(QUOTED)
    ?.slice(1, -1)
    .replace(/\\u([\da-f]{4})|\\(.)/gi, (_, hex?: string, char?: string) => {
      return hex ? String.fromCharCode(parseInt(hex, 16)) : char!;
    });
}

function sizeOf(value: Value): JsonNumber | undefined {
  if (value instanceof Map) return new JsonNumber(String(value.size));
  return typeof value === 'string' || Array.isArray(value) ? new JsonNumber(String(value.length)) : undefined;
}

const NUMERIC_TEXT = new RegExp(`^${NUMBER.source}$`);

/** As in Jayway, a number equals the text that spells it, unless the operator is `===`. */
function looselySame(left: Value, right: Value): boolean {
  const asNumber = (value: Value) =>
    typeof value === 'string' && NUMERIC_TEXT.test(value) ? new JsonNumber(value) : value;
  const hasNumber = left instanceof JsonNumber || right instanceof JsonNumber;
  return hasNumber ? sameScalar(asNumber(left), asNumber(right)) : left === right;
}

const holds = (list: Value, value: Value): boolean =>
  Array.isArray(list) && list.some((one) => looselySame(one, value));
const overlaps = (left: Value, right: Value): boolean => Array.isArray(left) && left.some((one) => holds(right, one));

const OPERATORS = new Map<string, (left: Value, right: Value) => boolean>([
  ...COMPARISONS,
  ['==', looselySame],
  ['!=', (left, right) => !looselySame(left, right)],
  ['===', sameScalar],
  ['!==', (left, right) => !sameScalar(left, right)],
  ['in', (left, right) => holds(right, left)],
  ['nin', (left, right) => !holds(right, left)],
  ['subsetof', (left, right) => Array.isArray(left) && left.every((one) => holds(right, one))],
  ['anyof', overlaps],
  ['noneof', (left, right) => Array.isArray(left) && !overlaps(left, right)],
  ['contains', (a, b) => (typeof a === 'string' && typeof b === 'string' ? a.includes(b) : holds(a, b))],
  ['size', (left, right) => sameScalar(sizeOf(left) ?? null, right)],
  ['empty', (left, right) => sizeOf(left) !== undefined && (sizeOf(left)!.text === '0') === right],
]);

function literal(scanner: Scanner): Json {
  if (scanner.take('[')) return scanner.listUntil(']', () => literal(scanner));
  const number = scanner.take(NUMBER);
  if (number) return new JsonNumber(number);
  return takeQuoted(scanner) ?? (KEYWORDS.get(scanner.expect(/true|false|null/y, 'a value')) as Json);
}

function step(scanner: Scanner): ((value: Value) => Value) | undefined {
  if (scanner.take(/\.(length|size)\(\)/y)) return sizeOf;
  let key: string | number;
  if (scanner.take('.')) {
    key = scanner.expect(NAME, 'a name');
  } else if (scanner.take('[')) {
    key = takeQuoted(scanner) ?? Number(scanner.expect(INDEX, 'a name or an index'));
    scanner.expect(']');
  } else {
    return undefined;
  }
  if (typeof key === 'number') return (value) => (Array.isArray(value) ? value.at(key) : undefined);
  return (value) => (value instanceof Map ? value.get(key) : undefined);
}

/** A path in a filter names one value, so that the time for a body stays in proportion to its size. */
function operand(scanner: Scanner): Operand {
  const start = scanner.take(/[@$]/y);
  if (!start) {
    const value = literal(scanner);
    return () => value;
  }
  const steps: ((value: Value) => Value)[] = [];
  for (let next; (next = step(scanner));) steps.push(next);
  return (item, root) => steps.reduce<Value>((value, next) => next(value), start === '@' ? item : root);
}

function regexTest(scanner: Scanner, left: Operand): Filter {
  const source = scanner.expect(/\/([^/\\]|\\.)*\//y, 'a /regex/').slice(1, -1);
  const flags = scanner.take(/[ims]+/y);
  const regex = compileRegex(flags ? `(?${flags})${source}` : source);
  return (item, root) => {
    const value = left(item, root);
    return value instanceof JsonNumber ? regex.matches(value.text) : typeof value === 'string' && regex.matches(value);
  };
}

function test(scanner: Scanner): Filter {
  if (scanner.take('!')) {
    const inner = test(scanner);
    return (item, root) => !inner(item, root);
  }
  if (scanner.take('(')) return parseFilter(scanner);
  const left = operand(scanner);
  if (scanner.take('=~')) return regexTest(scanner, left);
  const operator = scanner.take(OPERATOR);
  if (!operator) return (item, root) => left(item, root) !== undefined;
  const compare = OPERATORS.get(operator.toLowerCase())!;
  const right = operand(scanner);
  return (item, root) => compare(left(item, root), right(item, root));
}

/** Reads a condition, from just after its `(` to just after its `)`. */
export function parseFilter(scanner: Scanner): Filter {
  const alternatives: Filter[][] = [];
  do {
    const tests = [test(scanner)];
    while (scanner.take('&&')) tests.push(test(scanner));
    alternatives.push(tests);
  } while (scanner.take('||'));
  scanner.expect(')');
  return (item, root) => alternatives.some((tests) => tests.every((one) => one(item, root)));
}
