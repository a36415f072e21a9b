import { Injectable } from '@nestjs/common';
import type { Group, RecordSet, RecordTypes } from '../../../core/model/records.js';
import { RecordStore } from '../../routing/index.js';
import { ClusterBus, topic } from '../../runtime/index.js';
import { listsBy, mapInSlices } from '../lists.js';
import { masked } from '../masked.js';

export type Dump = Record<string, unknown>;

const allMasked = <G extends Group>(records: RecordSet, group: G): Promise<RecordTypes[G][]> =>
  mapInSlices(records[group], (record) => masked(group, record));

const mapBy = <Item>(items: Item[], keyOf: (item: Item) => string): Dump =>
  Object.fromEntries(items.map((item) => [keyOf(item), item]));

const sortedListsBy = <Item extends { sort: number }>(items: Item[], keyOf: (item: Item) => string): Dump =>
  Object.fromEntries(
    listsBy(
      items.sort((a, b) => a.sort - b.sort),
      keyOf,
    ),
  );

const DUMPS = {
  pluginData: async (records) => mapBy(await allMasked(records, 'PLUGIN'), ({ name }) => name),
  selectorData: async (records) => sortedListsBy(await allMasked(records, 'SELECTOR'), (it) => it.pluginName),
  ruleData: async (records) => sortedListsBy(await allMasked(records, 'RULE'), (it) => it.selectorId),
  metadata: async (records) => mapBy(await allMasked(records, 'META_DATA'), ({ id }) => id),
  // ShenYu remembers the record of each path that it was asked for. Here an index by pattern takes that place.
  metadataCache: async (records) => {
    const enabled = (await allMasked(records, 'META_DATA')).filter((data) => data.enabled);
    return mapBy(enabled, ({ path }) => path);
  },
} satisfies Record<string, (records: RecordSet) => Promise<Dump>>;

const DUMP = topic<keyof typeof DUMPS, Dump>('console.dump');

/** The primary's merged records, keyed as ShenYu keys them, without their secrets. */
@Injectable()
export class RecordDumps {
  constructor(
    private readonly bus: ClusterBus,
    store: RecordStore,
  ) {
    bus.onPrimary(DUMP, (name) => DUMPS[name](store.merged()));
  }

  read(name: keyof typeof DUMPS): Promise<Dump> {
    return this.bus.askPrimary(DUMP, name);
  }
}
