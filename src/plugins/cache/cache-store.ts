/** A stored response. Header values are text. */
export interface CacheEntry {
  readonly headers: Readonly<Record<string, string>>;
  /** A digest of the request headers that the response's `Vary` names. */
  readonly variant: string;
  readonly body: Buffer;
}

/** A store that fails acts as an empty one. */
export interface CacheStore {
  readonly maxEntryBytes: number;
  get(key: string): CacheEntry | undefined | Promise<CacheEntry | undefined>;
  set(key: string, entry: CacheEntry, ttlMs: number): void;
  close(): void;
}
