import { COMPARISONS, type Json, JsonNumber } from '../shared/json/json.js';
import { javaDouble, javaText } from '../shared/json/write-json.js';
import type { Rendering } from './rendering.js';

type Arithmetic = readonly [onLongs: (a: bigint, b: bigint) => bigint, onDoubles: (a: number, b: number) => number];

const ARITHMETIC = new Map<string, Arithmetic>([
  ['+', [(a, b) => a + b, (a, b) => a + b]],
  ['-', [(a, b) => a - b, (a, b) => a - b]],
  ['*', [(a, b) => a * b, (a, b) => a * b]],
  ['/', [(a, b) => a / b, (a, b) => a / b]],
  ['%', [(a, b) => a % b, (a, b) => a % b]],
]);

const WORDS: Readonly<Record<string, string>> = { eq: '==', ne: '!=', lt: '<', le: '<=', gt: '>', ge: '>=' };

export function doubleOf(value: number): JsonNumber {
  if (!Number.isFinite(value)) throw new RangeError('JSON has no such number');
  return new JsonNumber(javaDouble(value));
}

export function truthOf(value: Json): boolean {
  if (typeof value !== 'boolean') throw new TypeError('not a boolean');
  return value;
}

/** Arithmetic, comparison and the joining of text, with Java's integer division. */
export function operate(operator: string, left: Json, right: Json, rendering: Rendering): Json {
  const compare = COMPARISONS.get(WORDS[operator] ?? operator);
  if (compare) return compare(left, right);
  if (operator === '+' && (typeof left === 'string' || typeof right === 'string')) {
    const text = javaText(left, rendering.spend) + javaText(right, rendering.spend);
    rendering.spend(text.length);
    return text;
  }
  if (!(left instanceof JsonNumber && right instanceof JsonNumber)) throw new TypeError('not numbers');
  const [onLongs, onDoubles] = ARITHMETIC.get(operator)!;
  const [a, b] = [left.long, right.long];
  if (a === undefined || b === undefined) return doubleOf(onDoubles(left.value, right.value));
  return new JsonNumber(String(onLongs(a, b)));
}

/** `a.name` fails when there is no such key. */
export function property(owner: Json, name: string): Json {
  const value = owner instanceof Map ? owner.get(name) : undefined;
  if (value === undefined) throw new TypeError('no such property');
  return value;
}

/** `a['name']` is null when there is no such key. */
export function element(owner: Json, key: Json): Json {
  if (owner instanceof Map) return (typeof key === 'string' ? owner.get(key) : undefined) ?? null;
  const isSequence = Array.isArray(owner) || typeof owner === 'string';
  const value = isSequence && key instanceof JsonNumber ? owner[key.value] : undefined;
  if (value === undefined) throw new RangeError('no such element');
  return value;
}
