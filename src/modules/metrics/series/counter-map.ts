const MOST_KEYS = 200;

/** Counts by a key that a plugin chooses. Keys past the first 200 are not counted. */
export class CounterMap<Key> {
  readonly counts = new Map<Key, number>();

  add(key: Key, count = 1): void {
    const before = this.counts.get(key);
    if (before !== undefined || this.counts.size < MOST_KEYS) this.counts.set(key, (before ?? 0) + count);
  }

  addAll(entries: Iterable<readonly [Key, number]>): void {
    for (const [key, count] of entries) this.add(key, count);
  }

  take(): [Key, number][] {
    const taken = [...this.counts];
    this.counts.clear();
    return taken;
  }
}
