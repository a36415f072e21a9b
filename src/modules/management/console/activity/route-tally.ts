import { EDGES_MS, percentileMs } from '../../../metrics/index.js';

// A selector's row of counters: one for each latency bucket, and then these two.
const CLIENT_ERRORS = EDGES_MS.length;
const SERVER_ERRORS = CLIENT_ERRORS + 1;
const ROW_SIZE = SERVER_ERRORS + 1;
const FIRST_ROWS = 16;

/** A tally on its way to the primary. The rows are in the order of the ids. */
export interface PackedTally {
  readonly ids: readonly string[];
  readonly counters: Uint32Array;
}

export interface RouteCounts {
  readonly requests: number;
  /** Those that ended with a 4xx status, and with a 5xx status. */
  readonly clientErrors: number;
  readonly serverErrors: number;
  readonly p50Ms: number | null;
  readonly p99Ms: number | null;
}

/**
 * Requests by selector. Only selectors with traffic have a row, and all rows share one array, so 10,000 busy routes
 * make no objects for the collector and cross the bus as one block.
 */
export class RouteTally {
  private readonly offsets = new Map<string, number>();
  private counters = new Uint32Array(FIRST_ROWS * ROW_SIZE);

  /** Runs for every request. */
  add(selectorId: string, bucket: number, status: number): void {
    const offset = this.offsetOf(selectorId);
    this.counters[offset + bucket]!++;
    if (status >= 400) this.counters[offset + (status >= 500 ? SERVER_ERRORS : CLIENT_ERRORS)]!++;
  }

  addAll({ ids, counters }: PackedTally): void {
    for (const [row, id] of ids.entries()) {
      const offset = this.offsetOf(id);
      for (let i = 0; i < ROW_SIZE; i++) this.counters[offset + i]! += counters[row * ROW_SIZE + i]!;
    }
  }

  pack(): PackedTally {
    return { ids: [...this.offsets.keys()], counters: this.counters.slice(0, this.offsets.size * ROW_SIZE) };
  }

  /** The ids of the selectors that have had a server error. */
  failing(): string[] {
    const ids: string[] = [];
    for (const [id, offset] of this.offsets) if (this.counters[offset + SERVER_ERRORS]! > 0) ids.push(id);
    return ids;
  }

  /** The sum over several tallies and selectors. */
  static sum(tallies: readonly RouteTally[], selectorIds: readonly string[]): RouteCounts {
    const total = new Array<number>(ROW_SIZE).fill(0);
    for (const { offsets, counters } of tallies) {
      for (const id of selectorIds) {
        const offset = offsets.get(id);
        if (offset !== undefined) for (let i = 0; i < ROW_SIZE; i++) total[i]! += counters[offset + i]!;
      }
    }
    const buckets = total.slice(0, CLIENT_ERRORS);
    const requests = buckets.reduce((sum, count) => sum + count);
    return {
      requests,
      clientErrors: total[CLIENT_ERRORS]!,
      serverErrors: total[SERVER_ERRORS]!,
      p50Ms: percentileMs({ buckets, requests }, 0.5),
      p99Ms: percentileMs({ buckets, requests }, 0.99),
    };
  }

  private offsetOf(selectorId: string): number {
    let offset = this.offsets.get(selectorId);
    if (offset !== undefined) return offset;
    this.offsets.set(selectorId, (offset = this.offsets.size * ROW_SIZE));
    if (offset === this.counters.length) {
      const full = this.counters;
      (this.counters = new Uint32Array(full.length * 2)).set(full);
    }
    return offset;
  }
}
