import { messageOf } from '../errors/gateway-error.js';
import { type Change, FILE_ORIGIN, LOCAL_ORIGIN, type Problem } from '../model/changes.js';
import { emptyRecordSet, keyOf, parseRecord, sameRecord } from '../model/parse-record.js';
import { type AnyRecord, type Group, GROUPS, type RecordSet } from '../model/records.js';
import type { Delta, Stored } from './record-index.js';

type Shelf<T> = Record<Group, Map<string, T>>;

interface Origin {
  readonly name: string;
  readonly records: Shelf<Stored>;
  /** Records that could not be read at all. */
  readonly unread: Shelf<Problem>;
}

const NO_IDENTITY = '(no identity)';
const newShelf = <T>() => Object.fromEntries(GROUPS.map((group) => [group, new Map<string, T>()])) as Shelf<T>;
const strengthOf = ({ name }: Origin): number => [FILE_ORIGIN, LOCAL_ORIGIN].indexOf(name);

const pluginOf = (group: Group, record: AnyRecord): string | undefined =>
  'pluginName' in record ? record.pluginName : group === 'PLUGIN' && 'name' in record ? record.name : undefined;

const parentOf = (record: AnyRecord): string =>
  'selectorId' in record ? record.selectorId : 'pluginName' in record ? record.pluginName : '';

/** Records whose order of writing decides between them. */
const tieOf = (record: AnyRecord): string | undefined =>
  'matchMode' in record ? `${record.sort} ${parentOf(record)}` : undefined;

function toRecordSet(shelf: Shelf<Stored> | undefined): RecordSet {
  const set: Record<Group, AnyRecord[]> = emptyRecordSet();
  for (const group of GROUPS) {
    const inOrder = [...(shelf?.[group].values() ?? [])].sort((a, b) => a.place - b.place);
    set[group] = inOrder.map(({ record }) => record);
  }
  return set as RecordSet;
}

/** Keeps each origin's records, and works out which are in force and what changed among those. */
export class OriginMerger {
  /** Strongest first. */
  private readonly origins: Origin[] = [];
  private readonly inForce = newShelf<Stored & { readonly origin: string }>();
  private readonly collisions = newShelf<Problem>();
  private lastPlace = 0;
  private view: RecordSet | undefined;

  /** `compiles` tells whether the version that was in force until now was good. */
  apply(originName: string, changes: readonly Change[], compiles: (group: Group, key: string) => boolean): Delta[] {
    const origin = this.origin(originName);
    const touched = newShelf<true>();
    for (const change of changes) {
      const write = (key: string, stored: Stored | undefined, group = change.group) => {
        if (stored) origin.records[group].set(key, stored);
        else origin.records[group].delete(key);
        origin.unread[group].delete(key);
        touched[group].set(key, true);
      };
      if (change.op !== 'delete') this.store(origin, change, write);
      else {
        for (const key of change.records.flatMap((raw) => keyOf(change.group, raw) ?? [])) {
          write(key, undefined);
          if (change.group === 'SELECTOR') write(key, undefined, 'DISCOVER_UPSTREAM');
        }
      }
    }
    const deltas = GROUPS.flatMap((group) =>
      [...touched[group].keys()].flatMap((key) => this.settle(group, key, compiles)),
    );
    if (deltas.length > 0) this.view = undefined;
    return deltas;
  }

  /** Everything in force, for a worker that starts from nothing. */
  deltas(): Delta[] {
    return GROUPS.flatMap((group) => Array.from(this.inForce[group], ([key, stored]) => ({ group, key, stored })));
  }

  /** The same object until something changes. */
  merged(): RecordSet {
    return (this.view ??= toRecordSet(this.inForce));
  }

  recordsOf(originName: string): RecordSet {
    return toRecordSet(this.origins.find(({ name }) => name === originName)?.records);
  }

  originOf(group: Group, key: string): string | undefined {
    return this.inForce[group].get(key)?.origin;
  }

  counts(): Record<string, Record<string, number>> {
    const sizes = ({ records }: Origin) => Object.fromEntries(GROUPS.map((group) => [group, records[group].size]));
    return Object.fromEntries(this.origins.map((origin) => [origin.name, sizes(origin)]));
  }

  /** Unreadable records, and those that another origin hides. */
  problems(): Problem[] {
    const shelves = [...this.origins.map(({ unread }) => unread), this.collisions];
    return shelves.flatMap((shelf) => GROUPS.flatMap((group) => [...shelf[group].values()]));
  }

  private origin(name: string): Origin {
    let origin = this.origins.find((known) => known.name === name);
    if (!origin) {
      this.origins.push((origin = { name, records: newShelf(), unread: newShelf() }));
      this.origins.sort((a, b) => strengthOf(b) - strengthOf(a) || a.name.localeCompare(b.name));
    }
    return origin;
  }

  private store(origin: Origin, change: Change, write: (key: string, stored: Stored | undefined) => void): void {
    const { group } = change;
    const held = origin.records[group];
    const share = change.op === 'replace' ? change.pluginNames : undefined;
    if (change.op === 'replace' && !share) origin.unread[group].clear();
    const listed = new Set<string>();
    const lastOfTie = new Map<string | undefined, number>();
    for (const raw of change.records) {
      const key = keyOf(group, raw);
      if (key !== undefined) listed.add(key);
      try {
        const record = parseRecord(group, raw);
        const old = held.get(key!);
        const tie = tieOf(record);
        // A refresh puts ties in the order of its list, and leaves alone what already is.
        const keepsPlace =
          old && (tie === undefined || (change.op === 'replace' && old.place > (lastOfTie.get(tie) ?? 0)));
        const place = keepsPlace ? old.place : ++this.lastPlace;
        lastOfTie.set(tie, place);
        write(key!, { record: sameRecord(old?.record, record) ? old!.record : record, place });
      } catch (error) {
        const problem = { group, key: key ?? NO_IDENTITY, origin: origin.name, message: messageOf(error) };
        origin.unread[group].set(problem.key, problem);
      }
    }
    if (change.op !== 'replace') return;
    for (const [key, { record }] of held) {
      if (!listed.has(key) && (!share || share.includes(pluginOf(group, record) ?? ''))) write(key, undefined);
    }
  }

  private settle(group: Group, key: string, compiles: (group: Group, key: string) => boolean): Delta[] {
    const [winner, ...hidden] = this.origins.filter(({ records }) => records[group].has(key));
    const next = winner?.records[group].get(key);
    const loser = hidden.find(({ records }) => !sameRecord(records[group].get(key)!.record, next!.record));
    const message = `is hidden by the record of the same identity from ${winner?.name}`;
    if (loser) this.collisions[group].set(key, { group, key, origin: loser.name, message });
    else this.collisions[group].delete(key);

    const old = this.inForce[group].get(key);
    if (!winner || !next) return this.inForce[group].delete(key) ? [{ group, key }] : [];
    if (old?.record === next.record && old.place === next.place) return [];
    const canFallBack =
      old && ['PLUGIN', 'SELECTOR', 'RULE'].includes(group) && parentOf(old.record) === parentOf(next.record);
    const fallback = canFallBack ? (compiles(group, key) ? old.record : old.fallback) : undefined;
    const stored = { ...next, fallback, origin: winner.name };
    this.inForce[group].set(key, stored);
    return [{ group, key, stored }];
  }
}
