/** A number as it was written, so that no digit is lost. */
export class JsonNumber {
  constructor(readonly text: string) {}

  get value(): number {
    return Number(this.text);
  }

  get isInteger(): boolean {
    return !/[.eE]/.test(this.text);
  }

  /** The exact value of an integer that a Java `long` could hold. */
  get long(): bigint | undefined {
    return this.text.length <= 20 && this.isInteger ? BigInt(this.text) : undefined;
  }
}

/** Objects are maps: they keep the order of keys such as `"2"`, and `__proto__` means nothing to them. */
export type JsonObject = Map<string, Json>;
export type JsonContainer = JsonObject | Json[];
export type JsonScalar = string | boolean | null | JsonNumber;
export type Json = JsonScalar | JsonContainer;

export const isContainer = (value: Json | undefined): value is JsonContainer =>
  value instanceof Map || Array.isArray(value);

/** Negative, zero or positive for two numbers or two strings; NaN for anything else. */
export function compareJson(left: Json | undefined, right: Json | undefined): number {
  if (typeof left === 'string' && typeof right === 'string') return left < right ? -1 : Number(left > right);
  if (!(left instanceof JsonNumber && right instanceof JsonNumber)) return NaN;
  const [a, b] = [left.long, right.long];
  return a !== undefined && b !== undefined ? Number(a - b) : left.value - right.value;
}

export const sameScalar = (left: Json | undefined, right: Json | undefined): boolean =>
  left === right || compareJson(left, right) === 0;

type Comparison = (left: Json | undefined, right: Json | undefined) => boolean;

export const COMPARISONS: ReadonlyMap<string, Comparison> = new Map<string, Comparison>([
  ['==', sameScalar],
  ['!=', (left, right) => !sameScalar(left, right)],
  ['<', (left, right) => compareJson(left, right) < 0],
  ['<=', (left, right) => compareJson(left, right) <= 0],
  ['>', (left, right) => compareJson(left, right) > 0],
  ['>=', (left, right) => compareJson(left, right) >= 0],
]);

export const KEYWORDS: ReadonlyMap<string, JsonScalar> = new Map([
  ['true', true],
  ['false', false],
  ['null', null],
]);
