import type { Change } from '../../core/model/changes.js';
import { isObject } from '../../core/model/fields.js';
import { keyOf } from '../../core/model/parse-record.js';
import { type Group, GROUPS } from '../../core/model/records.js';

export const isGroup = (name: unknown): name is Group => GROUPS.includes(name as Group);

/** An empty list says that a group is empty, but a list with no record among its entries says nothing. */
export const isJunk = (group: Group, records: readonly unknown[]): boolean =>
  records.length > 0 && records.every((record) => keyOf(group, record) === undefined);

/** The change for a list that stands for a whole group. Junk removes nothing, and is handed on only to be reported. */
export function wholeGroup(group: Group, records: readonly unknown[]): Change {
  return { op: isJunk(group, records) ? 'upsert' : 'replace', group, records };
}

/** Admin sends other namespaces' records too, and leaves the namespace off some of ours. */
export function ofNamespace(records: readonly unknown[], namespace: string): unknown[] {
  return records.filter((record) => !isObject(record) || !record.namespaceId || record.namespaceId === namespace);
}
