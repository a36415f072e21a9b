import { parse } from 'node:path';
import type { Problem } from '../../../core/model/changes.js';
import type { RecordSet } from '../../../core/model/records.js';
import type { Plugin } from '../../../core/plugin/plugin.js';
import { missingPlugin } from '../../../core/routing/missing-plugins.js';
import type { TableOptions } from '../../../core/routing/table-compiler.js';
import { builtInPlugins } from '../../../plugins/built-in.js';

/**
 * The plugins that the file enables and the gateway would lack, each with what becomes of its requests. A running
 * gateway logs these by itself. `extensions` is undefined when they were not loaded, so that any name may be one's.
 */
export function findLackingPlugins(
  records: RecordSet,
  extensions: readonly Plugin[] | undefined,
  { ignored = [], isRemoved }: TableOptions,
): Problem[] {
  const provided = [...builtInPlugins(), ...(extensions ?? [])].map(({ name }) => name);
  const accountedFor = new Set([...provided, ...ignored, ...ignored.map((file) => parse(file).name)]);
  const used = new Set(records.SELECTOR.map(({ pluginName }) => pluginName));
  return records.PLUGIN.flatMap(({ name, enabled, hasJar = false }) => {
    if (!enabled || accountedFor.has(name) || isRemoved?.(name)) return [];
    const missing = missingPlugin(name, { hasJar, hasSelectors: used.has(name), isIgnored: false, isInFile: true });
    if (!missing) return [];
    const hint = missing.awaited && !extensions ? `. If ${name} is an extension, validate with --extensions` : '';
    return { group: 'PLUGIN' as const, key: name, message: missing.reason + hint };
  });
}
