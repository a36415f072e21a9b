import { trimRepeats } from '../../core/exchange/repeated-headers.js';
import type { Handle } from '../../core/plugin/handle.js';
import type { HeaderEdit } from '../shared/header-edits.js';
import type { REQUEST_RULE } from './request.fields.js';

/** One edit for each header that the handle names for `side`, which drops that header's repeats. */
export function uniqueHeaderEdits(handle: Handle<typeof REQUEST_RULE>, side: 'request' | 'resp'): HeaderEdit[] {
  const names = handle.text(`${side}UniqueHeaders`).match(/[^;\s]+/g) ?? [];
  // ShenYu looks at the request's strategy for both sides.
  if (names.length === 0 || handle.isNull('requestHeaderUniqueStrategy')) return [];
  const strategy = handle.choice(`${side}HeaderUniqueStrategy`);
  if (!strategy) throw handle.wrong(`${side}HeaderUniqueStrategy`);
  return names.map((name) => (headers) => trimRepeats(headers, name, strategy));
}
