import type { AnyRecord, Group, RecordTypes, RuleData, SelectorData } from '../model/records.js';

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

export function addTo<K, V>(sets: Map<K, Set<V>>, key: K, value: V): void {
  const set = sets.get(key);
  if (set) set.add(value);
  else sets.set(key, new Set([value]));
}

function removeFrom<K, V>(sets: Map<K, Set<V>>, key: K, value: V): void {
  const set = sets.get(key);
  if (set?.delete(value) && set.size === 0) sets.delete(key);
}

/** What a batch of deltas touched. */
export class Touched {
  readonly plugins = new Set<string>();
  /** By plugin: selectors whose record, upstreams or rules changed. */
  readonly selectors = new Map<string, Set<string>>();
  /** By selector. */
  readonly rules = new Map<string, Set<string>>();
  readonly metadata = new Set<string>();
  apps = false;
}

/** The records in force, and which belong to which. */
export class RecordIndex {
  readonly selectorsOfPlugin = new Map<string, Set<string>>();
  readonly rulesOfSelector = new Map<string, Set<string>>();
  private readonly groups = new Map<Group, Map<string, Stored>>();

  of<G extends Group>(group: G): Map<string, Stored<RecordTypes[G]>> {
    if (!this.groups.has(group)) this.groups.set(group, new Map());
    return this.groups.get(group) as Map<string, Stored<RecordTypes[G]>>;
  }

  apply(deltas: readonly Delta[]): Touched {
    const touched = new Touched();
    const parents = new Set<string>();
    for (const { group, key, stored } of deltas) {
      const records = this.of(group);
      const old = records.get(key);
      if (stored) records.set(key, stored);
      else records.delete(key);
      if (group === 'PLUGIN') touched.plugins.add(key);
      else if (group === 'APP_AUTH') touched.apps = true;
      else if (group === 'META_DATA') touched.metadata.add(key);
      else if (group === 'DISCOVER_UPSTREAM') parents.add(key);
      else if (group === 'SELECTOR') {
        const [from, to] = [old, stored].map((version) => (version?.record as SelectorData | undefined)?.pluginName);
        refile(this.selectorsOfPlugin, touched.selectors, key, from, to);
      } else if (group === 'RULE') {
        const [from, to] = [old, stored].map((version) => (version?.record as RuleData | undefined)?.selectorId);
        refile(this.rulesOfSelector, touched.rules, key, from, to);
      }
    }
    for (const id of [...parents, ...touched.rules.keys()]) {
      const selector = this.of('SELECTOR').get(id);
      if (selector) addTo(touched.selectors, selector.record.pluginName, id);
    }
    return touched;
  }
}

type Sets = Map<string, Set<string>>;

function refile(children: Sets, touched: Sets, key: string, from: string | undefined, to: string | undefined): void {
  if (from !== undefined) {
    removeFrom(children, from, key);
    addTo(touched, from, key);
  }
  if (to !== undefined) {
    addTo(children, to, key);
    addTo(touched, to, key);
  }
}
