import { type Json, JsonNumber, KEYWORDS } from '../shared/json/json.js';
import { Scanner } from '../shared/scanner.js';
import { FUNCTIONS } from './expression-functions.js';
import { doubleOf, element, operate, property, truthOf } from './expression-operators.js';
import type { Rendering } from './rendering.js';

export type Expression = (rendering: Rendering) => Json;

const NAME = /[\p{L}_$][\p{L}\d_$]*/uy;
const NUMBER = /\d+(\.\d+)?([eE][+-]?\d+)?[lLdDfF]?/y;
const QUOTED = /'([^']|'')*'|"([^"]|"")*"/y;
const MAP_KEY_AHEAD = /(?=([\p{L}\d_$]+|'[^']*'|"[^"]*")\s*:)/uy;
const BARE_KEY = /[\p{L}_$][\p{L}\d_$]*(?=\s*\])/uy;

/** From the loosest to the tightest. */
const BINARY_OPERATORS = [/\|\||or\b/y, /&&|and\b/y, /[=!<>]=|[<>]|(eq|ne|lt|le|gt|ge)\b/y, /[+-]/y, /[*/%]/y];
const ZERO = new JsonNumber('0');

const constant =
  (value: Json): Expression =>
  () =>
    value;

function takeQuoted(scanner: Scanner): string | undefined {
  const quoted = scanner.take(QUOTED);
  return quoted?.slice(1, -1).replaceAll(quoted[0]!.repeat(2), quoted[0]!);
}

function numberOf(literal: string): JsonNumber {
  const digits = literal.replace(/[ldf]$/i, '');
  return /^\d+l?$/i.test(literal) ? new JsonNumber(String(BigInt(digits))) : doubleOf(Number(digits));
}

/** `{1, 2}` or `{a: 1}`, from just after the brace. */
function collection(scanner: Scanner): Expression {
  if (scanner.take(/:\s*\}/y)) return constant(new Map());
  if (scanner.take(MAP_KEY_AHEAD) === undefined) {
    const items = scanner.listUntil('}', () => conditional(scanner));
    return (rendering) => items.map((item) => item(rendering));
  }
  const entries = scanner.listUntil('}', () => {
    const key = takeQuoted(scanner) ?? scanner.expect(/[\p{L}\d_$]+/uy, 'a key');
    scanner.expect(':');
    return [key, conditional(scanner)] as const;
  });
  return (rendering) => new Map(entries.map(([key, value]) => [key, value(rendering)]));
}

/** `#req` or a call, from just after the `#`. */
function reference(scanner: Scanner): Expression {
  const name = scanner.expect(NAME, 'a name');
  if (name === 'req') return (rendering) => rendering.req;
  const call = FUNCTIONS.get(name) ?? scanner.fail('a known function');
  scanner.expect('(');
  const args = scanner.listUntil(')', () => conditional(scanner));
  return (rendering) =>
    call(
      args.map((arg) => arg(rendering)),
      rendering,
    );
}

function closedBy(scanner: Scanner, closer: string, inner: Expression): Expression {
  scanner.expect(closer);
  return inner;
}

function primary(scanner: Scanner): Expression {
  if (scanner.take('#')) return reference(scanner);
  if (scanner.take('{')) return collection(scanner);
  if (scanner.take('(')) return closedBy(scanner, ')', conditional(scanner));
  const number = scanner.take(NUMBER);
  if (number) return constant(numberOf(number));
  const keyword = () => KEYWORDS.get(scanner.expect(/(true|false|null)\b/iy, 'a value').toLowerCase()) as Json;
  return constant(takeQuoted(scanner) ?? keyword());
}

function accesses(scanner: Scanner, owner: Expression): Expression {
  if (scanner.take('[')) {
    const bare = scanner.take(BARE_KEY);
    const key = closedBy(scanner, ']', bare ? constant(bare) : conditional(scanner));
    return accesses(scanner, (rendering) => element(owner(rendering), key(rendering)));
  }
  const dot = scanner.take(/\??\./y);
  if (!dot) return owner;
  const name = scanner.expect(NAME, 'a name');
  return accesses(scanner, (rendering) => {
    const value = owner(rendering);
    return value === null && dot === '?.' ? null : property(value, name);
  });
}

function unary(scanner: Scanner): Expression {
  const operator = scanner.take(/[-!]|not\b/y);
  if (!operator) return accesses(scanner, primary(scanner));
  const operand = unary(scanner);
  if (operator === '-') return (rendering) => operate('-', ZERO, operand(rendering), rendering);
  return (rendering) => !truthOf(operand(rendering));
}

function combine(operator: string, left: Expression, right: Expression): Expression {
  if (operator === 'or' || operator === '||') return (r) => truthOf(left(r)) || truthOf(right(r));
  if (operator === 'and' || operator === '&&') return (r) => truthOf(left(r)) && truthOf(right(r));
  return (r) => operate(operator, left(r), right(r), r);
}

function binary(scanner: Scanner, level: number): Expression {
  const operators = BINARY_OPERATORS[level];
  if (!operators) return unary(scanner);
  let left = binary(scanner, level + 1);
  for (let operator; (operator = scanner.take(operators));) left = combine(operator, left, binary(scanner, level + 1));
  return left;
}

function conditional(scanner: Scanner): Expression {
  const first = binary(scanner, 0);
  if (scanner.take('?:')) {
    const fallback = conditional(scanner);
    return (rendering) => {
      const value = first(rendering);
      return value === null || value === '' ? fallback(rendering) : value;
    };
  }
  if (!scanner.take('?')) return first;
  const [yes, no] = [closedBy(scanner, ':', conditional(scanner)), conditional(scanner)];
  return (rendering) => (truthOf(first(rendering)) ? yes : no)(rendering);
}

/** Compiles the data part of SpEL. It has no types, methods or assignment, and its values are only ever JSON. */
export function compileExpression(source: string): Expression {
  const scanner = new Scanner(source, 'expression');
  const expression = conditional(scanner);
  scanner.expectEnd();
  return expression;
}
