import { nearest } from '../../../common/text/nearest.js';
import { Fields, isObject } from '../../../core/model/fields.js';
import type { RecordSet } from '../../../core/model/records.js';
import type { Plugin } from '../../../core/plugin/plugin.js';
import type { RecordBuilder } from '../compile/record-builder.js';
import type { Finding, Path } from '../format/findings.js';

/** Admin writes these, so an exported file holds them. */
const ADMIN_KEYS = new Set(['addPrefixed']);

interface Watched {
  readonly path: Path;
  readonly object: object;
  readonly asked: Set<string>;
}

/** Wraps parsed JSON so that each key that is looked up is noted, whether or not it is there. */
function watch(value: unknown, path: Path, watched: Watched[]): unknown {
  if (Array.isArray(value)) return value.map((item, index) => watch(item, [...path, index], watched));
  if (!isObject(value)) return value;
  const object = Object.fromEntries(
    Object.entries(value).map(([key, each]) => [key, watch(each, [...path, key], watched)]),
  );
  const asked = new Set<string>();
  watched.push({ path, object, asked });
  return new Proxy(object, {
    getOwnPropertyDescriptor: (target, key) => (asked.add(String(key)), Reflect.getOwnPropertyDescriptor(target, key)),
  });
}

function misspelt(
  json: string,
  compile: (fields: Fields, scope: { id: string; absent: boolean; onRelease(): void }) => unknown,
): Finding[] {
  const watched: Watched[] = [];
  try {
    compile(new Fields(watch(JSON.parse(json), [], watched)), { id: '', absent: false, onRelease() {} });
  } catch {
    // The dry compile reports it.
  }
  return watched.flatMap(({ path, object, asked }) => {
    const missing = [...asked].filter((key) => !Object.hasOwn(object, key));
    return Object.keys(object).flatMap((key) => {
      const meant = asked.has(key) || ADMIN_KEYS.has(key) ? undefined : nearest(key, missing, key.length > 4 ? 2 : 1);
      return meant ? { path: [...path, key], message: `is not read by the plugin; did you mean ${meant}?` } : [];
    });
  });
}

/** Plugins ignore the keys that they do not know, as admin adds its own. This finds those that look like slips. */
export function findMisspeltKeys(
  records: RecordSet,
  builder: RecordBuilder,
  builtIn: ReadonlyMap<string, Plugin>,
): Finding[] {
  const below = (path: Path, found: Finding[]) => found.map((each) => ({ ...each, path: [...path, ...each.path] }));
  const inConfigs = records.PLUGIN.flatMap(({ name, config }) => {
    return below(
      builder.pathOf('PLUGIN', name),
      misspelt(config, (...args) => builtIn.get(name)?.compileConfig?.(...args)),
    );
  });
  const seen = new Set<string>();
  const inHandles = records.RULE.flatMap(({ id, pluginName, handle }) => {
    // Handles that differ only in their values are looked at once.
    const keys = `${pluginName} ${handle.match(/"\w+":/g)?.join('')}`;
    if (seen.has(keys)) return [];
    seen.add(keys);
    const path = builder.pathOf('RULE', id);
    const found = misspelt(handle, (...args) => builtIn.get(pluginName)?.compileRule?.(...args));
    return below(path[0] === 'routes' ? path : [...path, 'handle'], found);
  });
  return [...inConfigs, ...inHandles];
}
