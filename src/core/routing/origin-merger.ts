import { messageOf } from '../errors/gateway-error.js';
import { FILE_ORIGIN, LOCAL_ORIGIN, type Problem, type StreamedChange } from '../model/changes.js';
import { emptyRecordSet, keyOf, parseRecord, sameRecord } from '../model/parse-record.js';
import { type AnyRecord, type Group, GROUPS, type RecordSet } from '../model/records.js';
import { type Work } from '../work.js';
import { DraftMap } from './draft-map.js';
import type { Delta, Stored } from './record-index.js';

type Shelf<T> = Record<Group, Map<string, T>>;

interface Origin {
  readonly name: string;
  readonly records: Shelf<Stored>;
  /** Records that could not be read at all. */
  readonly unread: Shelf<Problem>;
}

/** One group of one origin, with the changes that have been read so far. */
interface Draft {
  readonly records: DraftMap<Stored>;
  readonly unread: DraftMap<Problem>;
}

/** Changes that have been worked out, and that nothing shows until `commit`. */
export interface Prepared {
  readonly deltas: Delta[];
  readonly commit: () => void;
}

/** Tells whether the version that was in force until now was good. */
type Compiles = (group: Group, key: string) => boolean;

const NO_IDENTITY = '(no identity)';
const byGroup = <T>(make: (group: Group) => T) =>
  Object.fromEntries(GROUPS.map((group) => [group, make(group)])) as Record<Group, T>;
const newShelf = <T>(): Shelf<T> => byGroup(() => new Map<string, T>());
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

function remove({ records, unread }: Draft, key: string): void {
  records.set(key, undefined);
  unread.set(key, undefined);
}

/** `versions` are those of one identity, strongest first. */
function collisionOf(group: Group, key: string, [winner, ...hidden]: readonly Stored[]): Problem | undefined {
  const loser = hidden.find(({ record }) => !sameRecord(record, winner?.record));
  if (!loser) return undefined;
  const message = `is hidden by the record of the same identity from ${winner?.origin}`;
  return { group, key, origin: loser.origin, message };
}

/** Keeps each origin's records, and works out which are in force and what changed among those. */
export class OriginMerger {
  /** Strongest first. */
  private readonly origins: Origin[] = [];
  private readonly inForce = newShelf<Stored>();
  private readonly collisions = newShelf<Problem>();
  private lastPlace = 0;
  private view: RecordSet | undefined;

  /** Readers see the old records while this runs. Nothing else may be applied before its result is committed. */
  *prepare(originName: string, changes: readonly StreamedChange[], compiles: Compiles): Work<Prepared> {
    const origin = this.origin(originName);
    const drafts = byGroup((group) => ({
      records: new DraftMap(origin.records[group]),
      unread: new DraftMap(origin.unread[group]),
      collisions: new DraftMap(this.collisions[group]),
    }));
    for (const change of changes) {
      if (change.op === 'delete') yield* this.delete(change, drafts);
      else yield* this.store(origin, change, drafts[change.group]);
    }

    const deltas: Delta[] = [];
    for (const group of GROUPS) {
      const { records, collisions } = drafts[group];
      for (const key of records.changedKeys()) {
        const versions = this.origins
          .map((each) => (each === origin ? records : each.records[group]).get(key))
          .filter((version) => version !== undefined);
        collisions.set(key, collisionOf(group, key, versions));
        const delta = this.deltaOf(group, key, versions[0], compiles);
        if (delta) deltas.push(delta);
        yield;
      }
    }

    const commit = () => {
      for (const group of GROUPS) for (const draft of Object.values(drafts[group])) draft.commit();
      for (const { group, key, stored } of deltas) {
        if (stored) this.inForce[group].set(key, stored);
        else this.inForce[group].delete(key);
      }
      if (deltas.length > 0) this.view = undefined;
    };
    return { deltas, commit };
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

  private *delete({ group, records }: StreamedChange, drafts: Record<Group, Draft>): Work {
    for (const raw of records) {
      const key = keyOf(group, raw);
      if (key === undefined) continue;
      remove(drafts[group], key);
      if (group === 'SELECTOR') remove(drafts.DISCOVER_UPSTREAM, key);
      yield;
    }
  }

  private *store({ name: origin }: Origin, change: StreamedChange, draft: Draft): Work {
    const { group } = change;
    const { records, unread } = draft;
    const share = change.op === 'replace' ? change.pluginNames : undefined;
    if (change.op === 'replace' && !share) for (const [key] of unread.entries()) unread.set(key, undefined);
    const listed = new Set<string>();
    const lastOfTie = new Map<string | undefined, number>();
    for (const raw of change.records) {
      const key = keyOf(group, raw);
      if (key !== undefined) listed.add(key);
      try {
        const parsed = parseRecord(group, raw);
        const old = records.get(key!);
        const record = sameRecord(old?.record, parsed) ? old!.record : parsed;
        const tie = tieOf(record);
        // A refresh puts ties in the order of its list, and leaves alone what already is.
        const keepsPlace =
          old && (tie === undefined || (change.op === 'replace' && old.place > (lastOfTie.get(tie) ?? 0)));
        const place = keepsPlace ? old.place : ++this.lastPlace;
        lastOfTie.set(tie, place);
        if (record !== old?.record || !keepsPlace) records.set(key!, { record, place, fallback: undefined, origin });
        unread.set(key!, undefined);
      } catch (error) {
        const problem = { group, key: key ?? NO_IDENTITY, origin, message: messageOf(error) };
        unread.set(problem.key, problem);
      }
      yield;
    }
    if (change.op !== 'replace') return;
    for (const [key, { record }] of records.entries()) {
      if (!listed.has(key) && (!share || share.includes(pluginOf(group, record) ?? ''))) remove(draft, key);
      yield;
    }
  }

  /** Undefined when `next` is what is in force already. */
  private deltaOf(group: Group, key: string, next: Stored | undefined, compiles: Compiles): Delta | undefined {
    const old = this.inForce[group].get(key);
    if (!next) return old && { group, key };
    if (old?.record === next.record && old.place === next.place) return undefined;
    const canFallBack =
      old && ['PLUGIN', 'SELECTOR', 'RULE'].includes(group) && parentOf(old.record) === parentOf(next.record);
    const fallback = canFallBack ? (compiles(group, key) ? old.record : old.fallback) : undefined;
    return { group, key, stored: fallback ? { ...next, fallback } : next };
  }
}
