/** Edits to a map, which its other readers do not see until `commit`. */
export class DraftMap<V> {
  private readonly edits = new Map<string, V | undefined>();

  constructor(private readonly base: Map<string, V>) {}

  get(key: string): V | undefined {
    return this.edits.has(key) ? this.edits.get(key) : this.base.get(key);
  }

  /** Undefined deletes the key. */
  set(key: string, value: V | undefined): void {
    if (value !== undefined || this.base.has(key)) this.edits.set(key, value);
    else this.edits.delete(key);
  }

  *entries(): Generator<[string, V]> {
    for (const entry of this.base) if (!this.edits.has(entry[0])) yield entry;
    for (const [key, value] of this.edits) if (value !== undefined) yield [key, value];
  }

  changedKeys(): Iterable<string> {
    return this.edits.keys();
  }

  commit(): void {
    for (const [key, value] of this.edits) {
      if (value === undefined) this.base.delete(key);
      else this.base.set(key, value);
    }
  }
}
