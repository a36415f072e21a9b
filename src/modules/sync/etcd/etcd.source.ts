import type { IKeyValue, IWatchResponse } from 'etcd3';
import { openEtcd } from '../../../common/control-plane/etcd-session.js';
import type { SourceContext } from '../source.js';
import { PathTree } from '../stores/path-tree.js';
import type { StoredValue } from '../stores/record-index.js';
import type { EtcdSyncConfig } from './etcd.config.js';

/** All keys under a root. `0` is the character after `/`. */
const rangeOf = (root: string) => ({ key: Buffer.from(root), range_end: Buffer.from(`${root.slice(0, -1)}0`) });

const valueOf = (kv: IKeyValue): StoredValue => ({ text: kv.value.toString(), order: Number(kv.mod_revision) });

/** Reads each root, then watches from the next revision. After a compaction or any other break, it reads again. */
export function follow(config: EtcdSyncConfig, context: SourceContext): void {
  const { silenceMs, settleMs } = context.timing;
  const tree = new PathTree(context, settleMs);

  context.keepLinked(async ({ signal, pick, up }) => {
    let isWatching = false;
    const onContact = () => isWatching && up();
    const { client, peer, life } = await openEtcd({ address: pick(config.url), silenceMs, signal, onContact });
    const listing = new Map<string, StoredValue>();
    const watches = [];
    for (const range of tree.rootPaths.map(rangeOf)) {
      const { header, kvs } = await life.during(client.kv.range(range));
      for (const kv of kvs) listing.set(kv.key.toString(), valueOf(kv));
      watches.push({ ...range, start_revision: String(BigInt(header.revision) + 1n) });
    }

    const stream = await life.during(client.watchClient.watch());
    stream.on('error', (error) => life.fail(new Error(`${peer}: ${error.message}`)));
    stream.on('end', () => life.fail(new Error(`${peer} ended the watch`)));
    life.onEnd(() => stream.cancel());
    const isCurrent = () => life.during(client.kv.range({ key: Buffer.from('/'), count_only: true })).then(() => true);
    tree.connect(listing, { signal, isCurrent });
    stream.on('data', ({ canceled, events }: IWatchResponse) => {
      if (canceled) life.fail(new Error(`${peer} cancelled the watch, as it does after a compaction`));
      if (life.ended) return;
      life.heard();
      for (const { type, kv } of events) tree.write(kv.key.toString(), type === 'Delete' ? undefined : valueOf(kv));
    });
    for (const watch of watches) stream.write({ create_request: watch });
    isWatching = true;
    up();
    await life.lost;
  });
}
