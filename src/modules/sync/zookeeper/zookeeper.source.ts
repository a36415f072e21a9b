import { Liveness } from '../../../common/control-plane/liveness.js';
import { openZooKeeper } from '../../../common/control-plane/zookeeper-session.js';
import type { SourceContext } from '../source.js';
import { BRANCHES } from '../stores/path-layout.js';
import { PathTree } from '../stores/path-tree.js';
import type { StoredValue } from '../stores/record-index.js';
import { type NodeListener, NodeWatcher } from './node-watcher.js';
import type { ZooKeeperSyncConfig } from './zookeeper.config.js';

/** Each connection is a new session that reads everything, so no change can fall between two. */
export function follow(config: ZooKeeperSyncConfig, context: SourceContext): void {
  const { servers = [], chroot } = config.ensemble() ?? {};
  const tree = new PathTree(context, context.timing.settleMs);
  const backoff = { minMs: config.baseSleepTimeMilliseconds, maxMs: config.maxSleepTimeMilliseconds };

  context.keepLinked(async ({ signal, pick, up }) => {
    let listing: Map<string, StoredValue> | undefined = new Map();
    const session = await openZooKeeper({
      server: pick(servers),
      chroot,
      signal,
      digest: config.digest,
      sessionTimeoutMs: config.sessionTimeout,
      connectionTimeoutMs: config.connectionTimeout,
      silenceMs: context.timing.silenceMs,
      onContact: () => listing ?? up(),
    });
    const reading = new Liveness(signal);
    const listener: NodeListener = {
      onError: (error) => reading.fail(error),
      onValue: (path, value) => {
        if (!listing) tree.write(path, value);
        else if (value) listing.set(path, value);
        else listing.delete(path);
      },
    };
    const watchers = tree.rootPaths.flatMap((root) =>
      [...BRANCHES].map(([name, { depth }]) => new NodeWatcher(session, root + name, depth, listener)),
    );
    await Promise.all(watchers.map((watcher) => watcher.load()));
    const isCurrent = async (): Promise<boolean> => {
      await session.call<[unknown]>((done) => session.client.exists('/', done));
      return watchers.every((watcher) => watcher.isCurrent);
    };
    tree.connect(listing, { signal, isCurrent });
    listing = undefined;
    up();
    await Promise.race([session.lost, reading.lost]);
  }, backoff);
}
