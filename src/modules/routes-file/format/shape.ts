import { parseBoolean } from '../../../common/text/parse-boolean.js';
import { isObject } from '../../../core/model/fields.js';
import type { Finding, Path } from './findings.js';
import { keyAdvice, unknownKey } from './unknown-key.js';

export type JsonSchema = Record<string, unknown>;

/** One description of a value gives its reader, its type and its JSON Schema. */
export interface Shape<T> {
  /** Completes "must be ...". */
  readonly expected: string;
  readonly schema: JsonSchema;
  /** Whether the value is of this kind at all. */
  takes(value: unknown): boolean;
  /** The result means nothing once a fault has been added. */
  read(value: unknown, path: Path, faults: Finding[]): T;
}

export type Read<S> = S extends Shape<infer T> ? T : never;

const isScalar = (value: unknown): value is string | number | boolean =>
  ['string', 'number', 'boolean'].includes(typeof value);

/** A value may also be given as `${NAME}`, or as text that matches `spelling`. */
export const orVariable = (schema: JsonSchema, spelling?: string): JsonSchema => ({
  anyOf: [schema, { type: 'string', pattern: spelling ? `^\\s*(${spelling})\\s*$|\\$\\{` : '\\$\\{' }],
});

/** A JSON Schema's pattern has no flag for ignoring case. */
export const inAnyCase = (words: readonly string[]): string =>
  words.join('|').replace(/[a-z]/g, (letter) => `[${letter}${letter.toUpperCase()}]`);

function shape<T>(expected: string, schema: JsonSchema, takes: Shape<T>['takes'], read: Shape<T>['read']): Shape<T> {
  const guarded: Shape<T>['read'] = (value, path, faults) => {
    if (takes(value)) return read(value, path, faults);
    faults.push({ path, message: `must be ${expected}` });
    return value as T;
  };
  return { expected, schema, takes, read: guarded };
}

/** `parse` gives undefined for a text that it refuses. */
export function scalar<T>(expected: string, schema: JsonSchema, parse: (text: string) => T | undefined): Shape<T> {
  const takes = (value: unknown) => isScalar(value) && parse(String(value)) !== undefined;
  return shape(expected, schema, takes, (value) => parse(String(value)) as T);
}

export const anyText = scalar('text', { type: ['string', 'number', 'boolean'] }, (given) => given);

export const text = (expected = 'text that is not blank', pattern = /\S/): Shape<string> =>
  scalar(expected, { type: ['string', 'number'] }, (given) => (pattern.test(given) ? given : undefined));

export const flag = scalar(
  'true or false',
  orVariable({ enum: [true, false, 0, 1] }, inAnyCase(['true', 'false', 'yes', 'no', 'on', 'off', '0', '1'])),
  parseBoolean,
);

export const integer = (minimum?: number): Shape<number> =>
  scalar(
    `a whole number${minimum === undefined ? '' : `, ${minimum} or more`}`,
    orVariable({ type: 'integer', minimum }, '[-+]?\\d+(\\.0+)?'),
    (given) =>
      /^\s*[-+]?\d{1,15}(\.0+)?\s*$/.test(given) && Number(given) >= (minimum ?? -Infinity) ? Number(given) : undefined,
  );

export const decimal = scalar('a number', orVariable({ type: 'number' }, '[-+]?\\d+(\\.\\d+)?'), (given) =>
  /^\s*[-+]?\d{1,15}(\.\d+)?\s*$/.test(given) ? Number(given) : undefined,
);

export const choice = <const T extends string>(...values: T[]): Shape<T> =>
  scalar(values.join(' or '), orVariable({ enum: values }, inAnyCase(values)), (given) =>
    values.find((value) => value === given.trim().toLowerCase()),
  );

/** Any text is read, since a later check names a wrong one with its effect. Editors offer `values`. */
export const offering = (values: readonly string[]): Shape<string> => ({
  ...anyText,
  schema: orVariable({ enum: values }),
});

/** A map whose keys are for someone else to read. */
export const anyMap = shape('a map', { type: 'object' }, isObject, (value) => value as Record<string, unknown>);

export const anything = shape(
  'anything',
  {},
  () => true,
  (value) => value,
);

export const list = <T>(item: Shape<T>, minItems = 0): Shape<T[]> =>
  shape(
    minItems > 0 ? 'a list that is not empty' : 'a list',
    { type: 'array', items: item.schema, minItems },
    (value) => Array.isArray(value) && value.length >= minItems,
    (value, path, faults) => (value as unknown[]).map((each, index) => item.read(each, [...path, index], faults)),
  );

export function either<S extends Shape<unknown>[]>(...options: S): Shape<Read<S[number]>> {
  const optionFor = (value: unknown) => options.find((option) => option.takes(value));
  return shape(
    options.map(({ expected }) => expected).join(', or '),
    { anyOf: options.map(({ schema }) => schema) },
    (value) => optionFor(value) !== undefined,
    (value, path, faults) => optionFor(value)?.read(value, path, faults) as Read<S[number]>,
  );
}

export function oneOrMore<T>(item: Shape<T>): Shape<T[]> {
  const both = either(item, list(item, 1));
  return { ...both, read: (value, path, faults) => [both.read(value, path, faults)].flat() as T[] };
}

export const nothing = shape(
  'nothing',
  { type: 'null' },
  (value) => value === null,
  () => null,
);

export const mapOf = <T>(item: Shape<T>): Shape<Map<string, T>> =>
  shape('a map', { type: 'object', additionalProperties: item.schema }, isObject, (value, path, faults) => {
    return new Map(
      Object.entries(value as object).map(([key, each]) => [key, item.read(each, [...path, key], faults)]),
    );
  });

export const described = <T>(description: string, inner: Shape<T>): Shape<T> => ({
  ...inner,
  schema: { description, ...inner.schema },
});

type Shapes = Record<string, Shape<unknown>>;
type Fields<S extends Shapes> = { [K in keyof S]: Read<S[K]> };

/** A key with no value is a fault, not an absent key: a file that was cut short ends in one. */
export function object<R extends Shapes, O extends Shapes>(
  required: R,
  optional: O,
): Shape<Fields<R> & Partial<Fields<O>>> {
  const fields = new Map(Object.entries<Shape<unknown>>({ ...required, ...optional }));
  const properties = Object.fromEntries([...fields].map(([key, { schema }]) => [key, schema]));
  const schema = { type: 'object', properties, required: Object.keys(required), additionalProperties: false };
  return shape('a map', schema, isObject, (value, path, faults) => {
    const result: Record<string, unknown> = {};
    for (const [key, each] of Object.entries(value as object)) {
      const field = fields.get(key);
      if (field) result[key] = field.read(each, [...path, key], faults);
      else faults.push(unknownKey(path, key, each, 'is not a known key', keyAdvice(key, [...fields.keys()])));
    }
    for (const key of schema.required) if (!(key in result)) faults.push({ path, message: `needs ${key}` });
    return result as Fields<R> & Partial<Fields<O>>;
  });
}
