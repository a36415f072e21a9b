import { pause } from '../../../common/control-plane/backoff.js';
import { rotated } from '../../../common/control-plane/first-to-answer.js';
import { openZooKeeper } from '../../../common/control-plane/zookeeper-session.js';
import type { SourceContext } from '../source.js';
import { BRANCHES } from '../stores/path-layout.js';
import { PathTree } from '../stores/path-tree.js';
import { NodeMirror } from './node-mirror.js';
import { NodeWatcher } from './node-watcher.js';
import type { ZooKeeperSyncConfig } from './zookeeper.config.js';

const RETRY_REFUSED_MS = 1000;

/** Each connection is a new session that reads everything, so no change can fall between two. */
export function follow(config: ZooKeeperSyncConfig, context: SourceContext): void {
  const { servers = [], chroot } = config.ensemble() ?? {};
  const { settleMs, silenceMs } = context.timing;
  const tree = new PathTree(context, settleMs);
  const mirror = new NodeMirror(tree, context);
  const backoff = { minMs: config.baseSleepTimeMilliseconds, maxMs: config.maxSleepTimeMilliseconds };

  context.keepLinked(async ({ signal, number, up }) => {
    let isConnected = false;
    const session = await openZooKeeper({
      servers: rotated(servers, number),
      chroot,
      signal,
      digest: config.digest,
      sessionTimeoutMs: config.sessionTimeout,
      connectionTimeoutMs: config.connectionTimeout,
      silenceMs,
      onContact: () => isConnected && up(),
    });
    const watchers = tree.rootPaths.flatMap((root) =>
      [...BRANCHES].map(([name, { depth }]) => new NodeWatcher(session, root + name, depth, mirror)),
    );
    const isCurrent = async (): Promise<boolean> => {
      await session.catchUp();
      return watchers.every((watcher) => watcher.isCurrent);
    };
    const every = async (intervalMs: number, work: (watcher: NodeWatcher) => Promise<void>): Promise<void> => {
      for (;;) {
        await pause(intervalMs, signal);
        if (signal.aborted) return;
        await Promise.all(watchers.map(work));
      }
    };

    mirror.begin(signal);
    await Promise.all(watchers.map((watcher) => watcher.load()));
    mirror.connect({ signal, isCurrent });
    isConnected = true;
    up();
    await Promise.race([
      session.lost,
      every(RETRY_REFUSED_MS, (watcher) => watcher.retryRefused()),
      every(silenceMs / 3, (watcher) => watcher.recheck()),
    ]);
  }, backoff);
}
