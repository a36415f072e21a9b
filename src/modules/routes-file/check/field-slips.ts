import { nearest } from '../../../common/text/nearest.js';
import { FieldError, Fields, isBlank, isObject } from '../../../core/model/fields.js';
import type { FieldShape, HandleFields, PluginFields } from '../../../core/plugin/handle-fields.js';
import type { Plugin } from '../../../core/plugin/plugin.js';
import type { Path } from '../format/findings.js';
import { keyAdvice, unknownKey } from '../format/unknown-key.js';
import { type Slip, wrongChoice } from './slip.js';

export type Part = keyof PluginFields;

/** shenyu-admin keeps these in the config of any plugin, for its own forms. */
export const ADMIN_CONFIG_KEYS = ['multiSelectorHandle', 'multiRuleHandle', 'ruleHandlePageType'];

const PARTS: readonly Part[] = ['rule', 'selector', 'config'];
const HOMES: Record<Part, string> = {
  config: "the plugin's config, under the top-level key plugins",
  selector: "a selector's handle, in the long form",
  rule: "the plugin's handle in a route or a rule",
};

/** One config or handle that is being checked. */
export interface FieldCheck {
  readonly plugin: Plugin;
  readonly part: Part;
  /** A record that is switched off, or that nothing uses, may lack what it would need to run. */
  readonly isInUse: boolean;
  /** Admin writes fields that have no effect here, so only the short form, which no export has, is told of them. */
  readonly isShortForm?: boolean;
  readonly slips: Slip[];
}

/** As in ShenYu, where admin's forms send blank text for a field that was left empty. */
const isMissing = (value: unknown) =>
  value === undefined || value === null || (typeof value === 'string' && isBlank(value));

/** Each field at any depth, with how it is written there: `{ header: { setHeaders: ... } }`. */
function* placesIn(shape: FieldShape): Generator<[name: string, written: string]> {
  if (shape.kind === 'list') for (const [name, written] of placesIn(shape.item)) yield [name, `[${written}]`];
  if (shape.kind !== 'object') return;
  for (const [outer, field] of Object.entries(shape.fields)) {
    yield [outer, `{ ${outer}: ... }`];
    for (const [name, written] of placesIn(field)) yield [name, `{ ${outer}: ${written} }`];
  }
}

function adviceOn(key: string, fields: HandleFields, { plugin, part }: FieldCheck): string {
  const names = Object.keys(fields);
  const parts = [part, ...PARTS.filter((other) => other !== part)];
  // A field that is spelt right but stands in the wrong place is likelier than a misspelt one.
  for (const maxEdits of [0, undefined]) {
    const meant = nearest(key, names, maxEdits);
    if (meant) return `did you mean ${meant}?`;
    for (const home of parts) {
      const places = new Map(placesIn({ kind: 'object', fields: plugin.fields?.[home] ?? {} }));
      // The key may be dotted, as in the reference and in application.yml.
      const name = nearest(key.slice(key.lastIndexOf('.') + 1), places.keys(), maxEdits);
      if (!name) continue;
      return home === part
        ? `it belongs at another level, as ${places.get(name)}`
        : `${name} belongs in ${HOMES[home]}`;
    }
  }
  return keyAdvice(
    key,
    names.filter((name) => !fields[name]!.noEffect),
  );
}

/** Asks the plugins' own reader, so that every lenient spelling that it takes is taken here. */
function reads(value: unknown, kind: 'text' | 'number' | 'flag'): boolean {
  const fields = new Fields({ value });
  try {
    if (kind === 'flag') fields.flag('value', false);
    else if (kind === 'number') fields.number('value');
    else fields.text('value');
    return true;
  } catch (error) {
    if (error instanceof FieldError) return false;
    throw error;
  }
}

/** What the value should have been, if it is of the wrong kind. */
function expectedOf(value: unknown, { kind }: FieldShape): string | undefined {
  switch (kind) {
    case 'text':
    case 'choice':
      return reads(value, 'text') ? undefined : 'text';
    case 'number':
      return reads(value, kind) ? undefined : 'a number';
    case 'flag':
      return reads(value, kind) ? undefined : 'true or false';
    case 'list':
      return Array.isArray(value) ? undefined : 'a list';
    case 'pairs':
    case 'object':
      return isObject(value) ? undefined : 'a map';
    case 'any':
      return undefined;
  }
}

function checkValue(value: unknown, shape: FieldShape, path: Path, check: FieldCheck): void {
  if (isMissing(value)) return;
  const expected = expectedOf(value, shape);
  if (expected) {
    check.slips.push({
      path,
      message: `must be ${expected}`,
      field: path.findLast((step) => typeof step === 'string'),
    });
  } else if (shape.kind === 'object') {
    checkObject(value as Record<string, unknown>, shape.fields, path, check);
  } else if (shape.kind === 'list') {
    (value as unknown[]).forEach((item, index) => checkValue(item, shape.item, [...path, index], check));
  } else if ((shape.kind === 'choice' || shape.kind === 'number') && shape.choices) {
    const [given, choices] = [String(shape.kind === 'number' ? Number(value) : value), shape.choices.map(String)];
    if (!choices.includes(given)) check.slips.push(wrongChoice(path, given, choices));
  }
}

function checkObject(given: Record<string, unknown>, fields: HandleFields, path: Path, check: FieldCheck): void {
  const { plugin, part, slips } = check;
  for (const [key, value] of Object.entries(given)) {
    const field = Object.hasOwn(fields, key) ? fields[key] : undefined;
    if (field?.noEffect) {
      if (check.isShortForm) slips.push({ path: [...path, key], message: 'has no effect in Yugate' });
    } else if (field) {
      checkValue(value, field, [...path, key], check);
    } else if (part !== 'config' || !ADMIN_CONFIG_KEYS.includes(key)) {
      slips.push(unknownKey(path, key, value, `is not a field of ${plugin.name}`, adviceOn(key, fields, check)));
    }
  }
  if (!check.isInUse) return;
  for (const field in fields) {
    if (!fields[field]!.required || !isMissing(given[field])) continue;
    slips.push({
      path,
      message: `needs ${field}${part === 'config' ? ` in the config of ${plugin.name}` : ''}`,
      field,
    });
  }
}

/** Text that is not JSON is given back as it is. The plugin's compile step reports that. */
function unembed(handle: unknown): unknown {
  try {
    return typeof handle === 'string' ? JSON.parse(handle) : handle;
  } catch {
    return handle;
  }
}

/** Compares a config or handle, which may be JSON inside a string, with the fields that its plugin declares. */
export function checkFields(handle: unknown, path: Path, check: FieldCheck): void {
  const fields = check.plugin.fields?.[check.part];
  if (!fields) return;
  // A blank handle has a meaning of its own in each plugin, but a blank config is only an empty one.
  const given = isMissing(handle) && check.part === 'config' ? {} : unembed(handle);
  if (isObject(given)) checkObject(given, fields, path, check);
}
