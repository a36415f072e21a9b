import type { Change } from '../../../core/model/changes.js';
import { keyOf } from '../../../core/model/parse-record.js';
import { type Group, GROUPS, type RecordSet } from '../../../core/model/records.js';
import type { Sink } from '../source.js';

interface Entry {
  readonly group: Group;
  readonly identity: string;
  readonly record: unknown;
  order: number;
}

export interface StoredValue {
  readonly text: string;
  /** The store's own counter: greater for a later write. */
  readonly order: number;
}

interface Slot {
  readonly group: Group;
  value: StoredValue;
  /** The last value that could be read. */
  readonly entry?: Entry;
}

function parse(group: Group, { text, order }: StoredValue): Entry | string {
  let record: unknown;
  try {
    record = JSON.parse(text);
  } catch {
    return 'is not valid JSON';
  }
  const key = keyOf(group, record);
  return key === undefined ? 'is not a record with an identity' : { group, identity: `${group} ${key}`, record, order };
}

const inWrittenOrder = (entries: Entry[], group: Group): unknown[] =>
  entries
    .filter((entry) => entry.group === group)
    .sort((a, b) => a.order - b.order)
    .map(({ record }) => record);

const latest = (entries: Iterable<Entry>): Entry => [...entries].reduce((a, b) => (b.order >= a.order ? b : a));

/**
 * The record that each key of a config centre holds. Identity comes from the value, and a delete is resolved through
 * the key. Of two keys with one identity the later write counts. A value is parsed once.
 */
export class RecordIndex {
  private readonly slots = new Map<string, Slot>();
  private readonly byIdentity = new Map<string, Set<Entry>>();
  private readonly touched = new Map<string, Entry>();

  constructor(private readonly sink: Pick<Sink, 'reject' | 'accept' | 'held'>) {}

  keys(): Iterable<string> {
    return this.slots.keys();
  }

  storedAt(key: string): StoredValue | undefined {
    return this.slots.get(key)?.value;
  }

  set(key: string, group: Group, value: StoredValue): void {
    const old = this.slots.get(key);
    if (old?.value.text === value.text) {
      old.value = value;
      return this.reorder(old.entry, value.order);
    }
    const entry = parse(group, value);
    if (typeof entry === 'string') {
      this.slots.set(key, { group, value, entry: old?.entry });
      return this.sink.reject(key, entry);
    }
    this.delete(key);
    this.put(key, value, entry);
  }

  delete(key: string): void {
    const entry = this.slots.get(key)?.entry;
    this.slots.delete(key);
    this.sink.accept(key);
    if (!entry) return;
    const sharing = this.byIdentity.get(entry.identity);
    sharing?.delete(entry);
    if (sharing?.size === 0) this.byIdentity.delete(entry.identity);
    this.touched.set(entry.identity, entry);
  }

  /** What has changed since this or `takeAll` was last called. */
  takeChanges(): Change[] {
    this.touchUpstreamsOfSelectors();
    const written: Entry[] = [];
    const removed: Entry[] = [];
    for (const [identity, entry] of this.touched) {
      const sharing = this.byIdentity.get(identity);
      if (sharing) written.push(latest(sharing));
      else removed.push(entry);
    }
    this.touched.clear();
    return GROUPS.flatMap((group): Change[] => [
      { op: 'delete', group, records: inWrittenOrder(removed, group) },
      { op: 'upsert', group, records: inWrittenOrder(written, group) },
    ]).filter(({ records }) => records.length > 0);
  }

  takeAll(): Change[] {
    this.keepHeldForUnreadable();
    this.touched.clear();
    const entries = [...this.byIdentity.values()].map(latest);
    return GROUPS.map((group) => ({ op: 'replace', group, records: inWrittenOrder(entries, group) }));
  }

  /** The record store drops a deleted selector's upstream list, whose key may outlive the selector and its return. */
  private touchUpstreamsOfSelectors(): void {
    for (const { group, identity, record } of this.touched.values()) {
      if (group !== 'SELECTOR' || !this.byIdentity.has(identity)) continue;
      const [upstreams] = this.byIdentity.get(`DISCOVER_UPSTREAM ${keyOf(group, record)}`) ?? [];
      if (upstreams) this.touched.set(upstreams.identity, upstreams);
    }
  }

  private put(key: string, value: StoredValue, entry: Entry): void {
    this.slots.set(key, { group: entry.group, value, entry });
    this.byIdentity.set(entry.identity, (this.byIdentity.get(entry.identity) ?? new Set<Entry>()).add(entry));
    this.touched.set(entry.identity, entry);
  }

  private reorder(entry: Entry | undefined, order: number): void {
    if (!entry || entry.order === order) return;
    entry.order = order;
    if (this.byIdentity.get(entry.identity)?.size !== 1) this.touched.set(entry.identity, entry);
  }

  /** After a restart, the last good record of an unreadable key is in the snapshot. Keys end with their identity. */
  private keepHeldForUnreadable(): void {
    let held: RecordSet | undefined;
    for (const [key, { group, value, entry }] of this.slots) {
      if (entry) continue;
      held ??= this.sink.held();
      const endsKey = (id = ''): boolean => key.endsWith(id) && '/.-'.includes(key.at(-id.length - 1) ?? ' ');
      const record = held[group].find((candidate) => endsKey(keyOf(group, candidate)));
      if (record) this.put(key, value, { group, identity: `${group} ${keyOf(group, record)}`, record, order: -1 });
    }
  }
}
