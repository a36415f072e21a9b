import type { MatchMode } from './path-prefix.js';

/** A scan of fewer entries is as quick as a lookup. */
const LEAST_ENTRIES = 4;

export interface TrieHolder {
  readonly size: number;
  dropTrie(): void;
}

/** Bounds the number of tries of one kind, and gives them to the longest lists. */
export class TrieBudget {
  private readonly holders = new Set<TrieHolder>();

  constructor(
    private readonly maxTries: number,
    readonly mode: MatchMode,
  ) {}

  grant(holder: TrieHolder): boolean {
    if (holder.size < LEAST_ENTRIES) return false;
    if (this.holders.size >= this.maxTries) {
      let smallest: TrieHolder | undefined;
      for (const other of this.holders) if (!smallest || other.size < smallest.size) smallest = other;
      if (!smallest || smallest.size >= holder.size) return false;
      this.holders.delete(smallest);
      smallest.dropTrie();
    }
    this.holders.add(holder);
    return true;
  }

  release(holder: TrieHolder): void {
    this.holders.delete(holder);
  }
}
