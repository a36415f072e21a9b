import type { Fields } from '../../core/model/fields.js';
import type { HeaderEdit } from '../shared/header-edits.js';

const STRATEGIES = new Map<string, (values: string[]) => Iterable<string>>([
  ['RETAIN_FIRST', (values) => values.slice(0, 1)],
  ['RETAIN_LAST', (values) => values.slice(-1)],
  ['RETAIN_UNIQUE', (values) => new Set(values)],
]);

/** One edit for each name in the `;`-separated field, which drops that header's repeats. */
export function uniqueHeaderEdits(handle: Fields, namesField: string, strategyField: string): HeaderEdit[] {
  const names = handle.text(namesField).match(/[^;\s]+/g) ?? [];
  if (names.length === 0) return [];
  const retain = STRATEGIES.get(handle.text(strategyField) || 'RETAIN_FIRST');
  if (!retain) throw handle.wrong(strategyField, `one of ${[...STRATEGIES.keys()].join(', ')}`);
  return names.map((name) => (headers) => {
    const values = headers.getAll(name);
    if (values.length < 2) return;
    headers.delete(name);
    for (const value of retain(values)) headers.appendBytes(name, value);
  });
}
