import type { Fields } from '../../../core/model/fields.js';
import type { HandleField } from '../../../core/plugin/handle-fields.js';
import { Handle } from '../../../core/plugin/handle.js';
import { compileJsonPath, type JsonPath, type Place } from './json-path.js';
import type { Json, JsonObject } from './json.js';

/** Edits a document in place. `wrap` makes the value to add from a handle's text. */
export type JsonEdit = (root: Json, wrap?: (text: string) => Json) => void;

type Subject = 'Body' | 'Parameter';

const entries = (about: string, key: string, value: string) =>
  ({
    kind: 'list',
    about: `${about} An entry with no \`key\` is skipped.`,
    item: {
      kind: 'object',
      fields: {
        path: { kind: 'text', about: 'A JSONPath that finds the objects to edit. `$` is the whole body.' },
        key: { kind: 'text', about: key },
        value: { kind: 'text', about: value },
      },
    },
  }) as const satisfies HandleField;

const ADDITIONS = entries(
  'Keys to set in the body.',
  'The key to set.',
  'Its value, which is always written as a string.',
);
const RENAMES = entries('Keys to rename in the body.', 'The key to rename.', 'Its new name.');
const REMOVALS = {
  kind: 'list',
  item: { kind: 'text' },
  about: 'JSONPaths, such as `$.debug`. Whatever they find is deleted from the body.',
} as const satisfies HandleField;

export const jsonEditFields = <S extends Subject>(subject: S) =>
  ({
    [`add${subject}Keys`]: ADDITIONS,
    [`replace${subject}Keys`]: RENAMES,
    [`remove${subject}Keys`]: REMOVALS,
  }) as Record<`${'add' | 'replace'}${S}Keys`, typeof ADDITIONS> & Record<`remove${S}Keys`, typeof REMOVALS>;

const objectsAt = (path: JsonPath, root: Json): Set<JsonObject> =>
  new Set(path(root).flatMap(({ value }) => (value instanceof Map ? [value] : [])));

function rename(object: JsonObject, from: string, to: string): void {
  const value = object.get(from);
  if (value === undefined || from === to) return;
  object.set(to, value).delete(from);
}

function remove(places: Place[]): void {
  const indexes = new Map<Json[], Set<unknown>>();
  for (const { parent, key } of places) {
    if (parent instanceof Map) parent.delete(key as string);
    else if (parent) indexes.set(parent, (indexes.get(parent) ?? new Set()).add(key));
  }
  for (const [list, gone] of indexes) {
    let kept = 0;
    for (let i = 0; i < list.length; i++) if (!gone.has(i)) list[kept++] = list[i] as Json;
    list.length = kept;
  }
}

/**
 * Reads a handle's `add…Keys`, `replace…Keys` and `remove…Keys`; undefined when they ask for nothing.
 * Admin's form sends its unused rows as blanks, so those are skipped. A path that finds nothing changes nothing.
 */
export function compileJsonEdits(fields: Fields, subject: Subject): JsonEdit | undefined {
  const handle = new Handle(fields, jsonEditFields(subject));
  const read = (field: `${'add' | 'replace'}${Subject}Keys`) =>
    handle
      .objects(field)
      .filter((entry) => entry.text('key') !== '')
      .map((entry) => ({
        path: compileJsonPath(entry.text('path'), `a path of ${field}`),
        key: entry.text('key'),
        value: entry.text('value'),
      }));
  const additions = read(`add${subject}Keys`);
  const renames = read(`replace${subject}Keys`);
  const removals = handle
    .texts(`remove${subject}Keys`)
    .filter((path) => path.trim() !== '')
    .map((path) => compileJsonPath(path, `a path of remove${subject}Keys`));
  if (additions.length + renames.length + removals.length === 0) return undefined;

  return (root, wrap = (text) => text) => {
    for (const { path, key, value } of additions) for (const at of objectsAt(path, root)) at.set(key, wrap(value));
    for (const { path, key, value } of renames) for (const at of objectsAt(path, root)) rename(at, key, value);
    for (const path of removals) remove(path(root));
  };
}
