import { RETAIN_STRATEGIES, trimRepeats } from '../../core/exchange/repeated-headers.js';
import type { Fields } from '../../core/model/fields.js';
import type { HeaderEdit } from '../shared/header-edits.js';

/** One edit for each name in the `;`-separated field, which drops that header's repeats. */
export function uniqueHeaderEdits(handle: Fields, namesField: string, strategyField: string): HeaderEdit[] {
  const names = handle.text(namesField).match(/[^;\s]+/g) ?? [];
  if (names.length === 0) return [];
  const strategy = RETAIN_STRATEGIES.find((known) => known === (handle.text(strategyField) || 'RETAIN_FIRST'));
  if (!strategy) throw handle.wrong(strategyField, `one of ${RETAIN_STRATEGIES.join(', ')}`);
  return names.map((name) => (headers) => trimRepeats(headers, name, strategy));
}
