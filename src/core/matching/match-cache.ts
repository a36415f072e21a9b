import { LRUCache } from 'lru-cache';

/** A client chooses the keys, so their length is bounded as well as their number. */
const MAX_PATH_LENGTH = 512;

export interface LookupCounts {
  hits: number;
  misses: number;
}

export interface CachedMatch {
  /** The version of the list that gave this result. After any edit it is no longer found. */
  readonly version: number;
  readonly id: string | undefined;
}

/** The L1 cache of one plugin's selectors, or of its rules: results that depend on the path alone. */
export class MatchCache {
  private results: LRUCache<string, CachedMatch> | undefined;

  constructor(
    private readonly maxSize: number,
    private readonly counts: LookupCounts,
  ) {}

  get(path: string, version: number): CachedMatch | undefined {
    const result = this.results?.get(path);
    if (result?.version === version) {
      this.counts.hits++;
      return result;
    }
    this.counts.misses++;
    return undefined;
  }

  set(path: string, result: CachedMatch): void {
    if (path.length > MAX_PATH_LENGTH) return;
    // Sized by count rather than `max`, which would allocate every slot at once.
    this.results ??= new LRUCache({ maxSize: this.maxSize, sizeCalculation: () => 1 });
    // A copy, since a slice would keep the whole request target alive.
    this.results.set(structuredClone(path), result);
  }

  entries(): Iterable<[path: string, result: CachedMatch]> {
    return this.results?.entries() ?? [];
  }
}
