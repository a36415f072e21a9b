import type { Change } from '../../../core/model/changes.js';
import { isBlank } from '../../../core/model/fields.js';
import type { Group } from '../../../core/model/records.js';
import { DEFAULT_NAMESPACE } from '../../config/index.js';
import { mayBeGuard } from '../removals/plugin-kinds.js';
import { publishStore, type StoreContext } from './publish-store.js';
import { RecordIndex } from './record-index.js';

/** Gives undefined for a key that does not exist. */
export type Lookup = (key: string) => string | undefined;

interface List {
  readonly text: string;
  readonly isReadable: boolean;
  /** Those of the last value that could be read. */
  readonly names?: readonly string[];
}

interface Walk {
  readonly lists: Map<string, List>;
  readonly items: Map<string, { readonly group: Group; readonly text: string }>;
  readonly hasPlugins: boolean;
}

function parseNames(text: string): string[] | undefined {
  try {
    const names: unknown = JSON.parse(text);
    return Array.isArray(names) && names.every((name) => typeof name === 'string') ? [...new Set(names)] : undefined;
  } catch {
    return undefined;
  }
}

/** Turns the keys of Nacos or Apollo into changes. A record exists while it is both listed and not blank. */
export class FlatTree {
  private readonly index: RecordIndex;
  private lists = new Map<string, List>();
  private writes = 0;
  private hasReplaced = false;

  constructor(private readonly context: StoreContext) {
    this.index = new RecordIndex(context);
  }

  /** The keys that matter, as far as `lookup` knows the lists. Many of them need not exist. */
  wantedKeys(lookup: Lookup): Set<string> {
    const wanted = new Set<string>();
    this.walk((key) => (wanted.add(key), lookup(key)));
    return wanted;
  }

  /** Publishes the difference from the last call. */
  update(lookup: Lookup): void {
    const { lists, items, hasPlugins } = this.walk(lookup);
    for (const key of this.index.keys()) if (!items.has(key)) this.index.delete(key);
    for (const [key, { group, text }] of items) {
      if (this.index.storedAt(key)?.text !== text) this.index.set(key, group, { text, order: this.writes++ });
    }
    for (const [key, old] of this.lists)
      if (!old.isReadable && lists.get(key)?.isReadable !== false) this.context.accept(key);
    for (const [key, { isReadable }] of lists) if (!isReadable) this.context.reject(key, 'is not a JSON list of names');
    this.lists = lists;
    publishStore(this.context, this.takeChanges(), hasPlugins);
  }

  /** Behind a list that was never readable may lie records that the snapshot has, so it is not replaced until then. */
  private takeChanges(): Change[] {
    if (this.hasReplaced || [...this.lists.values()].some(({ names }) => !names)) return this.index.takeChanges();
    this.hasReplaced = true;
    return this.index.takeAll();
  }

  private walk(lookup: Lookup): Walk {
    const { namespace } = this.context;
    const lists: Walk['lists'] = new Map();
    const items: Walk['items'] = new Map();
    const isLegacy = isBlank(lookup(`${namespace}.plugin.list`)) && namespace === DEFAULT_NAMESPACE;
    const prefix = isLegacy ? '' : `${namespace}.`;

    const visit = (group: Group, stem: string): readonly string[] => {
      const listKey = `${prefix}${stem}.list`;
      const list = this.listOf(listKey, lookup(listKey));
      if (list) lists.set(listKey, list);
      for (const name of list?.names ?? []) {
        const key = `${prefix}${stem}.${name}`;
        const text = lookup(key) ?? '';
        if (!isBlank(text)) items.set(key, { group, text });
      }
      return list?.names ?? [];
    };

    const plugins = visit('PLUGIN', 'plugin');
    for (const plugin of plugins) {
      const listed = visit('SELECTOR', `selector.${plugin}`);
      // Rules that outlive their selector are how a guard that is being refreshed differs from one that was deleted.
      const former = mayBeGuard(plugin) ? this.selectorsWithRules(`${prefix}rule.${plugin}.`) : [];
      for (const selector of new Set([...listed, ...former])) visit('RULE', `rule.${plugin}.${selector}`);
      visit('PROXY_SELECTOR', `proxy.selector.${plugin}`);
      visit('DISCOVER_UPSTREAM', `discovery.${plugin}`);
    }
    visit('APP_AUTH', 'auth');
    visit('META_DATA', 'meta');
    return { lists, items, hasPlugins: plugins.length > 0 };
  }

  /** The selectors that had a list of rules under `stem` at the last update. */
  private selectorsWithRules(stem: string): string[] {
    const keys = [...this.lists.keys()].filter((key) => key.startsWith(stem));
    return keys.map((key) => key.slice(stem.length, -'.list'.length));
  }

  private listOf(key: string, text = ''): List | undefined {
    if (isBlank(text)) return undefined;
    const old = this.lists.get(key);
    if (old?.text === text) return old;
    const names = parseNames(text);
    return { text, isReadable: names !== undefined, names: names ?? old?.names };
  }
}
