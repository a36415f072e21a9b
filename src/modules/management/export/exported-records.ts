import { randomUUID } from 'node:crypto';
import { maskRecords } from '../../../common/secrets/record-secrets.js';
import type { RecordSet } from '../../../core/model/records.js';

export interface ExportedRecords {
  /** Text is as a routes file has it: `${NAME}` for a secret, and `$${` for a `${` of the record's own. */
  readonly records: RecordSet;
  /** The names that stand for secrets. */
  readonly variables: string[];
}

export function exportRecords(records: RecordSet): ExportedRecords {
  const variables = new Set<string>();
  const uses = new Map<string, number>();
  // No record can hold this mark, so ours are told from its own text after that has been escaped.
  const mark = randomUUID();
  const masked = maskRecords(records, (hint) => {
    let name = hint;
    while (variables.has(name)) name = `${hint}_${uses.set(hint, (uses.get(hint) ?? 1) + 1).get(hint)}`;
    variables.add(name);
    return `${mark}{${name}}`;
  });
  const text = JSON.stringify(masked).split('${').join('$${').split(mark).join('$');
  return { records: JSON.parse(text) as RecordSet, variables: [...variables] };
}
