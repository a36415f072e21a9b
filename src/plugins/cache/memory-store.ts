import { LRUCache } from 'lru-cache';
import type { CacheEntry, CacheStore } from './cache-store.js';

/** What an entry's key and objects take, so that a crowd of tiny bodies is bounded too. */
const OVERHEAD_BYTES = 768;

const sizeOf = ({ headers, body }: CacheEntry): number =>
  OVERHEAD_BYTES + body.length + Object.values(headers).join('').length;

/** One worker's entries. Past `maxBytes`, those used longest ago go. */
export class MemoryStore implements CacheStore {
  private readonly entries: LRUCache<string, CacheEntry>;

  constructor(
    maxBytes: number,
    readonly maxEntryBytes: number,
  ) {
    this.entries = new LRUCache({ maxSize: maxBytes, sizeCalculation: sizeOf });
  }

  get(key: string): CacheEntry | undefined {
    return this.entries.get(key);
  }

  set(key: string, entry: CacheEntry, ttlMs: number): void {
    // A small buffer is a slice of Node's shared pool, and would keep all of it alive.
    const body = Buffer.allocUnsafeSlow(entry.body.length);
    entry.body.copy(body);
    this.entries.set(key, { ...entry, body }, { ttl: ttlMs });
  }

  close(): void {
    this.entries.clear();
  }
}
