import { Injectable, type OnModuleInit } from '@nestjs/common';
import { type Change, LOCAL_ORIGIN } from '../../core/model/changes.js';
import type { AnyRecord, Group, RecordTypes } from '../../core/model/records.js';
import { RecordStore } from '../routing/index.js';
import { ClusterBus, topic } from '../runtime/index.js';

interface Filter {
  readonly group: Group;
  /** Fields and the values that they must have. */
  readonly where: object;
}

const APPLY = topic<Change[]>('local.apply');
const DELETE = topic<Filter>('local.delete');
const CLEAN_PLUGIN = topic<string>('local.cleanPlugin');
const FIND = topic<Filter, AnyRecord[]>('local.find');

function matching<R extends AnyRecord>(records: readonly R[], where: object): R[] {
  const wanted = Object.entries(where);
  return records.filter((record) => wanted.every(([field, value]) => record[field as keyof R] === value));
}

/** The local API's view of the primary's record store: it changes only its own records, and reads the merged ones. */
@Injectable()
export class LocalRecords implements OnModuleInit {
  constructor(
    private readonly bus: ClusterBus,
    private readonly store: RecordStore,
  ) {}

  onModuleInit(): void {
    const { bus, store } = this;
    bus.onPrimary(APPLY, (changes) => store.apply(LOCAL_ORIGIN, changes));
    bus.onPrimary(FIND, ({ group, where }) => matching<AnyRecord>(store.merged()[group], where));
    bus.onPrimary(DELETE, ({ group, where }) => {
      const records = matching<AnyRecord>(store.recordsOf(LOCAL_ORIGIN)[group], where);
      return store.apply(LOCAL_ORIGIN, [{ op: 'delete', group, records }]);
    });
    bus.onPrimary(CLEAN_PLUGIN, (pluginName) => {
      const own = store.recordsOf(LOCAL_ORIGIN);
      const selectors = matching(own.SELECTOR, { pluginName });
      const ids = new Set(selectors.map(({ id }) => id));
      const rules = own.RULE.filter((rule) => rule.pluginName === pluginName || ids.has(rule.selectorId));
      return store.apply(LOCAL_ORIGIN, [
        { op: 'delete', group: 'PLUGIN', records: matching(own.PLUGIN, { name: pluginName }) },
        { op: 'delete', group: 'SELECTOR', records: selectors },
        { op: 'delete', group: 'RULE', records: rules },
      ]);
    });
  }

  /** Like every write here, one swap that is in force on every worker when it resolves. */
  save(records: { readonly [G in Group]?: readonly RecordTypes[G][] }): Promise<void> {
    const groups = Object.keys(records) as Group[];
    return this.bus.askPrimary(
      APPLY,
      groups.map((group) => ({ op: 'upsert', group, records: records[group] ?? [] })),
    );
  }

  clear(...groups: Group[]): Promise<void> {
    return this.bus.askPrimary(
      APPLY,
      groups.map((group) => ({ op: 'replace', group, records: [] })),
    );
  }

  delete<G extends Group>(group: G, where: Partial<RecordTypes[G]>): Promise<void> {
    return this.bus.askPrimary(DELETE, { group, where });
  }

  cleanPlugin(name: string): Promise<void> {
    return this.bus.askPrimary(CLEAN_PLUGIN, name);
  }

  find<G extends Group>(group: G, where: Partial<RecordTypes[G]>): Promise<RecordTypes[G][]> {
    return this.bus.askPrimary(FIND, { group, where }) as Promise<RecordTypes[G][]>;
  }
}
