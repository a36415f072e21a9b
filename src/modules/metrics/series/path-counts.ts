export const OTHER = '(other)';
const LONGEST_PATH = 256;

export interface PathCount {
  readonly path: string;
  readonly type: string;
  count: number;
}

interface Entry extends PathCount {
  readonly createdAt: number;
  /** The same path under another type. */
  readonly next: Entry | undefined;
}

/** Requests by path and type. The first `capacity` pairs are kept for good, and later ones count as `OTHER`. */
export class PathCounts {
  private readonly byPath = new Map<string, Entry>();
  private size = 0;

  constructor(private capacity: number) {}

  get full(): boolean {
    return this.size >= this.capacity;
  }

  /** Runs for every request. */
  add(path: string, type: string, count: number): void {
    let entry = this.find(path, type);
    if (entry === undefined) {
      const admitted = this.size < this.capacity && path.length <= LONGEST_PATH;
      entry = admitted ? this.create(path, type) : (this.find(OTHER, type) ?? this.create(OTHER, type));
    }
    entry.count += count;
  }

  *entries(): Generator<PathCount & { readonly createdAt: number }> {
    for (const first of this.byPath.values()) {
      for (let entry: Entry | undefined = first; entry; entry = entry.next) yield entry;
    }
  }

  /** What has been counted since the last call. */
  take(): PathCount[] {
    const taken: PathCount[] = [];
    for (const entry of this.entries()) {
      if (entry.count > 0) taken.push({ path: entry.path, type: entry.type, count: entry.count });
      entry.count = 0;
    }
    return taken;
  }

  /** From now on admits exactly these pairs. Workers meet paths in different orders, and must all keep the same ones. */
  closeWith(admitted: readonly Omit<PathCount, 'count'>[]): void {
    const pending = this.take();
    this.byPath.clear();
    this.capacity = 0;
    for (const { path, type } of admitted) this.create(path, type);
    for (const { path, type, count } of pending) this.add(path, type, count);
  }

  private find(path: string, type: string): Entry | undefined {
    let entry = this.byPath.get(path);
    while (entry !== undefined && entry.type !== type) entry = entry.next;
    return entry;
  }

  private create(path: string, type: string): Entry {
    const entry = { path, type, count: 0, createdAt: Date.now(), next: this.byPath.get(path) };
    this.byPath.set(path, entry);
    if (path !== OTHER) this.size++;
    return entry;
  }
}
