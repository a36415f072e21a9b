import type { Problem } from '../model/changes.js';
import type { Group } from '../model/records.js';

export type ProblemMarks = Pick<Problem, 'isSlip' | 'isSkipped'>;

/** At most one message for each record. */
export class Findings {
  private readonly byRecord = new Map<string, Problem>();

  set(group: Group, key: string, name: string | undefined, message: string, marks?: ProblemMarks): void {
    this.byRecord.set(`${group} ${key}`, { group, key, ...(name && { name }), message, ...marks });
  }

  clear(group: Group, key: string): void {
    if (this.byRecord.size > 0) this.byRecord.delete(`${group} ${key}`);
  }

  all(): Problem[] {
    return [...this.byRecord.values()];
  }
}
