import type { Problem } from '../model/changes.js';
import type { Group } from '../model/records.js';

/** At most one message for each record. */
export class Findings {
  private readonly byRecord = new Map<string, Problem>();

  set(group: Group, key: string, name: string | undefined, message: string, isSlip = false): void {
    this.byRecord.set(`${group} ${key}`, { group, key, ...(name && { name }), message, ...(isSlip && { isSlip }) });
  }

  clear(group: Group, key: string): void {
    if (this.byRecord.size > 0) this.byRecord.delete(`${group} ${key}`);
  }

  all(): Problem[] {
    return [...this.byRecord.values()];
  }
}
