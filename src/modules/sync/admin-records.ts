import { isObject } from '../../core/model/fields.js';
import { type Group, GROUPS } from '../../core/model/records.js';

export const isGroup = (name: unknown): name is Group => GROUPS.includes(name as Group);

/** Admin sends other namespaces' records too, and leaves the namespace off some of ours. */
export function ofNamespace(records: readonly unknown[], namespace: string): unknown[] {
  return records.filter((record) => !isObject(record) || !record.namespaceId || record.namespaceId === namespace);
}
