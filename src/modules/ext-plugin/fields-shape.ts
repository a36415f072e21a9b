// Checks an extension's declaration of its fields, since its types were never checked.
import { isObject } from '../../core/model/fields.js';

const PARTS = ['config', 'selector', 'rule'];
const KINDS: readonly unknown[] = ['text', 'number', 'flag', 'choice', 'pairs', 'list', 'object', 'any'];
/** This also ends the walk of a declaration that contains itself. */
const MAX_DEPTH = 16;

const isListOf = (value: unknown, type: string) =>
  Array.isArray(value) && value.length > 0 && value.every((item) => typeof item === type);

function* shapeFaults(shape: unknown, at: string, depth: number): Generator<string, void, void> {
  if (!isObject(shape) || !KINDS.includes(shape.kind)) return yield `${at}.kind must be one of ${KINDS.join(', ')}`;
  if (depth > MAX_DEPTH) return yield `${at} is nested more than ${MAX_DEPTH} levels deep`;
  const { kind, choices } = shape;
  if (kind === 'choice' && !isListOf(choices, 'string')) yield `${at}.choices must be a list of text`;
  if (kind === 'number' && choices !== undefined && !isListOf(choices, 'number'))
    yield `${at}.choices must be a list of numbers`;
  if (kind === 'list') yield* shapeFaults(shape.item, `${at}.item`, depth + 1);
  if (kind === 'object') yield* fieldFaults(shape.fields, `${at}.fields`, depth + 1);
}

function* fieldFaults(fields: unknown, at: string, depth: number): Generator<string, void, void> {
  if (!isObject(fields)) return yield `${at} must be an object with a key for each field`;
  for (const [name, field] of Object.entries(fields)) yield* shapeFaults(field, `${at}.${name}`, depth);
}

/** The first thing that is wrong with a plugin's `fields`, if anything is. */
export function faultOfFields(fields: unknown): string | undefined {
  if (fields === undefined) return undefined;
  if (!isObject(fields) || Object.keys(fields).some((part) => !PARTS.includes(part))) {
    return `fields must be an object whose keys are among ${PARTS.join(', ')}`;
  }
  for (const part of PARTS) {
    const [fault] = fields[part] === undefined ? [] : fieldFaults(fields[part], `fields.${part}`, 0);
    if (fault) return fault;
  }
  return undefined;
}
