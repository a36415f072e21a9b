import type { Json, JsonObject } from '../shared/json/json.js';
import { writeJson } from '../shared/json/write-json.js';
import type { CryptorRule, Side } from './cryptor-handle.js';

interface Field {
  readonly owner: JsonObject;
  readonly name: string;
}

/** Each value is one RSA operation on the event loop. */
export const MAX_VALUES = 1000;

function objectsIn(values: Json[], entersLists: boolean): JsonObject[] {
  const objects: JsonObject[] = [];
  // The loop also reaches what it adds.
  for (const value of values) {
    if (value instanceof Map) objects.push(value);
    else if (entersLists && Array.isArray(value)) for (const item of value) values.push(item);
  }
  return objects;
}

/** In a response, a list on the way stands for each of its items. In a request it does not: the client would set our work. */
export function findFields(root: Json, { fieldPaths }: CryptorRule, side: Side): Field[] {
  return fieldPaths.flatMap((path) => {
    let values = [root];
    let fields: Field[] = [];
    for (const name of path) {
      const owners = objectsIn(values, side === 'response').filter((owner) => (owner.get(name) ?? null) !== null);
      fields = owners.map((owner) => ({ owner, name }));
      values = owners.map((owner) => owner.get(name) as Json);
    }
    return fields;
  });
}

/**
 * The new body, or undefined for a failure. A value that does not decrypt is left as it is unless all fail.
 * One that does not encrypt fails the whole body, or it would travel in the clear.
 */
export function convertFields(root: Json, fields: readonly Field[], rule: CryptorRule): string | undefined {
  if (fields.length > (rule.valueOnly ? 1 : MAX_VALUES)) return undefined;
  let last: string | undefined;
  for (const { owner, name } of fields) {
    const value = owner.get(name) as Json;
    const converted = rule.cipher(typeof value === 'string' ? value : writeJson(value));
    if (converted !== undefined) owner.set(name, (last = converted));
    else if (rule.encrypts) return undefined;
  }
  return last === undefined || rule.valueOnly ? last : writeJson(root);
}
