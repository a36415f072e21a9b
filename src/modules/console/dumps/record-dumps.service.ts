import { Injectable } from '@nestjs/common';
import type { RecordSet } from '../../../core/model/records.js';
import { masked } from '../../explain/masked.js';
import { RecordStore } from '../../routing/record-store.js';
import { ClusterBus, topic } from '../../runtime/cluster-bus.js';

export type Dump = Record<string, unknown>;

function listsBy<Item extends { sort: number }>(items: Item[], keyOf: (item: Item) => string): Dump {
  const lists = new Map<string, Item[]>();
  for (const item of items.sort((a, b) => a.sort - b.sort)) {
    if (!lists.get(keyOf(item))?.push(item)) lists.set(keyOf(item), [item]);
  }
  return Object.fromEntries(lists);
}

const DUMPS = {
  pluginData: ({ PLUGIN }) => Object.fromEntries(PLUGIN.map((plugin) => [plugin.name, masked('PLUGIN', plugin)])),
  metadata: ({ META_DATA }) => Object.fromEntries(META_DATA.map((data) => [data.id, masked('META_DATA', data)])),
  // ShenYu remembers the record of each path that it was asked for. Here an index by pattern takes that place.
  metadataCache: ({ META_DATA }) =>
    Object.fromEntries(
      META_DATA.filter(({ enabled }) => enabled).map((data) => [data.path, masked('META_DATA', data)]),
    ),
  selectorData: ({ SELECTOR }) =>
    listsBy(
      SELECTOR.map((selector) => masked('SELECTOR', selector)),
      ({ pluginName }) => pluginName,
    ),
  ruleData: ({ RULE }) =>
    listsBy(
      RULE.map((rule) => masked('RULE', rule)),
      ({ selectorId }) => selectorId,
    ),
} satisfies Record<string, (records: RecordSet) => Dump>;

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
