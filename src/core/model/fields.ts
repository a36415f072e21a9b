/** A value of the wrong shape. The message names the field and what it should be, never the value. */
export class FieldError extends Error {}

/**
 * A value of the right shape that would switch a guard off. The guard refuses what the record covers, as for any
 * other fault, but a routes file that holds such a record still loads.
 */
export class SlipError extends FieldError {}

const isAbsent = (value: unknown): value is null | undefined => value === undefined || value === null;

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const isBlank = (text: string | undefined): boolean => text === undefined || text.trim() === '';

/** Parses the JSON that admin carries inside a string. Blank text is `undefined`. */
export function parseEmbedded(text: string, what: string): unknown {
  if (isBlank(text)) return undefined;
  try {
    return JSON.parse(text);
  } catch {
    // The parser's own message quotes the text.
    throw new FieldError(`${what} is not valid JSON`);
  }
}

/** Reads an object as leniently as ShenYu does: `"3"` is a number, `"true"` a boolean, `null` is absent. */
export class Fields {
  readonly raw: Readonly<Record<string, unknown>>;

  constructor(
    value: unknown,
    private readonly where = '',
  ) {
    if (!isAbsent(value) && !isObject(value)) throw new FieldError(`${where || 'the value'} must be an object`);
    this.raw = value ?? {};
  }

  has(name: string): boolean {
    return !isAbsent(this.value(name));
  }

  text(name: string, fallback = ''): string {
    const value = this.value(name);
    return isAbsent(value) ? fallback : this.asText(value, name);
  }

  number(name: string): number | undefined;
  number(name: string, fallback: number): number;
  number(name: string, fallback?: number): number | undefined {
    const value = this.value(name);
    if (isAbsent(value)) return fallback;
    const number = typeof value === 'string' && !isBlank(value) ? Number(value) : value;
    if (typeof number !== 'number' || !Number.isFinite(number)) throw this.wrong(name, 'a number');
    return number;
  }

  flag(name: string, fallback: boolean): boolean {
    const value = this.value(name);
    if (isAbsent(value)) return fallback;
    if (typeof value === 'boolean') return value;
    if (typeof value === 'string' && /^(true|false|)$/i.test(value)) return value.toLowerCase() === 'true';
    throw this.wrong(name, 'true or false');
  }

  object(name: string): Fields {
    return new Fields(this.value(name), this.label(name));
  }

  objects(name: string): Fields[] {
    return this.list(name).map((item, index) => new Fields(item, `${this.label(name)}[${index}]`));
  }

  /** A null item is empty text, as it is in ShenYu. */
  texts(name: string): string[] {
    return this.list(name).map((item) => this.asText(item ?? '', name));
  }

  /** The entries of an object whose values are text. */
  pairs(name: string): [string, string][] {
    const inner = this.object(name);
    return Object.keys(inner.raw).map((key) => [key, inner.text(key)]);
  }

  wrong(name: string, expected: string): FieldError {
    return new FieldError(`${this.label(name)} must be ${expected}`);
  }

  slip(name: string, expected: string): SlipError {
    return new SlipError(this.wrong(name, expected).message);
  }

  private list(name: string): unknown[] {
    const value = this.value(name) ?? [];
    if (!Array.isArray(value)) throw this.wrong(name, 'a list');
    return value;
  }

  private asText(value: unknown, name: string): string {
    if (typeof value === 'string') return value;
    if (typeof value === 'number' || typeof value === 'boolean') return String(value);
    throw this.wrong(name, 'text');
  }

  private value(name: string): unknown {
    return Object.hasOwn(this.raw, name) ? this.raw[name] : undefined;
  }

  private label(name: string): string {
    return this.where ? `${this.where}.${name}` : name;
  }
}
