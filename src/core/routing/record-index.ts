import type { AnyRecord, Group, RecordTypes, RuleData, SelectorData } from '../model/records.js';
import { IdSets } from './id-sets.js';

/** A record in force. */
export interface Stored<R = AnyRecord> {
  readonly record: R;
  /** Breaks ties: the record that was written last has the highest. */
  readonly place: number;
  /** The last version that compiled, in case this one does not. */
  readonly fallback?: R;
  /** Absent where records are only checked. */
  readonly origin?: string;
}

/** One identity's new state. Without `stored` it is gone. */
export interface Delta {
  readonly group: Group;
  readonly key: string;
  readonly stored?: Stored;
}

/** What a batch of deltas touched. */
export class Touched {
  readonly plugins = new Set<string>();
  /** By plugin: selectors whose record, upstreams or rules changed. */
  readonly selectors = new IdSets();
  /** By selector. */
  readonly rules = new IdSets();
  readonly metadata = new Set<string>();
  apps = false;
}

/** The records in force, and which belong to which. */
export class RecordIndex {
  readonly selectorsOfPlugin = new IdSets();
  readonly rulesOfSelector = new IdSets();
  private readonly groups = new Map<Group, Map<string, Stored>>();

  of<G extends Group>(group: G): Map<string, Stored<RecordTypes[G]>> {
    if (!this.groups.has(group)) this.groups.set(group, new Map());
    return this.groups.get(group) as Map<string, Stored<RecordTypes[G]>>;
  }

  apply({ group, key, stored }: Delta, touched: Touched): void {
    const records = this.of(group);
    const old = records.get(key);
    if (stored) records.set(key, stored);
    else records.delete(key);
    if (group === 'PLUGIN') touched.plugins.add(key);
    else if (group === 'APP_AUTH') touched.apps = true;
    else if (group === 'META_DATA') touched.metadata.add(key);
    else if (group === 'DISCOVER_UPSTREAM') this.touchSelector(key, touched);
    else if (group === 'SELECTOR') {
      const [from, to] = [old, stored].map((version) => (version?.record as SelectorData | undefined)?.pluginName);
      refile(this.selectorsOfPlugin, touched.selectors, key, from, to);
    } else if (group === 'RULE') {
      const [from, to] = [old, stored].map((version) => (version?.record as RuleData | undefined)?.selectorId);
      refile(this.rulesOfSelector, touched.rules, key, from, to);
      this.touchSelector(from, touched);
      this.touchSelector(to, touched);
    }
  }

  /** A selector that arrives or moves later in the batch is touched by its own delta. */
  private touchSelector(id: string | undefined, touched: Touched): void {
    const selector = id === undefined ? undefined : this.of('SELECTOR').get(id)?.record;
    if (selector) touched.selectors.add(selector.pluginName, selector.id);
  }
}

function refile(
  children: IdSets,
  touched: IdSets,
  key: string,
  from: string | undefined,
  to: string | undefined,
): void {
  if (from !== undefined) {
    children.delete(from, key);
    touched.add(from, key);
  }
  if (to !== undefined) {
    children.add(to, key);
    touched.add(to, key);
  }
}
