import { pause } from '../../../common/control-plane/backoff.js';
import { openEtcd } from '../../../common/control-plane/etcd-session.js';
import { rotated } from '../../../common/control-plane/first-to-answer.js';
import { Liveness } from '../../../common/control-plane/liveness.js';
import type { SourceContext } from '../source.js';
import { PathTree } from '../stores/path-tree.js';
import type { EtcdSyncConfig } from './etcd.config.js';
import { RootWatch } from './root-watch.js';

const DENIED = "may not be read by etcd's user";

/** Reads each root, then watches from the next revision. After a compaction or any other break, it reads again. */
export function follow(config: EtcdSyncConfig, context: SourceContext): void {
  const { silenceMs, settleMs, retryMaxMs } = context.timing;
  const tree = new PathTree(context, settleMs);
  /** The root that the records come from. It outlasts a connection, so that a denial cannot switch to the other. */
  let pathInUse: string | undefined;

  context.keepLinked(async ({ signal, number, up }) => {
    let isConnected = false;
    const onContact = () => isConnected && up();
    const session = await openEtcd({ addresses: rotated(config.url, number), silenceMs, signal, onContact });
    const { life, peer } = session;
    const roots = tree.rootPaths.map((path) => {
      const delivery = new Liveness(signal);
      const watch = new RootWatch(session, path, (key, value) => {
        delivery.heard();
        if (isConnected) tree.write(key, value);
      });
      return { path, watch, delivery };
    });
    type Root = (typeof roots)[number];
    const findPathInUse = () => roots.find(({ watch }) => watch.hasPlugins)?.path ?? pathInUse;

    /** A root that comes after the one in use could not count even if it were read, so its denial is no news. */
    const report = ({ path }: Root, isDenied: boolean): void => {
      const inUse = findPathInUse();
      const matters = !inUse || tree.rootPaths.indexOf(path) <= tree.rootPaths.indexOf(inUse);
      if (isDenied && matters) context.reject(path, DENIED);
      else context.accept(path);
    };
    const isCurrent = async (root: Root): Promise<boolean> => {
      const answer = root.watch.values && (await root.watch.isCurrent());
      report(root, answer === undefined);
      return answer ?? root.path !== findPathInUse();
    };
    const keepWatching = async (root: Root): Promise<never> => {
      const { path, watch, delivery } = root;
      report(root, !watch.values);
      while (!watch.values) {
        await life.during(pause(retryMaxMs, signal));
        await watch.start();
        if (watch.values) tree.relist(path, watch.values);
      }
      report(root, false);
      delivery.watchSilence(`the watch of ${path} at ${peer}`, silenceMs, () => {
        isCurrent(root).then(
          (current) => current && delivery.heard(),
          (error: Error) => life.fail(error),
        );
      });
      return delivery.lost;
    };

    for (const { watch } of roots) await watch.start();
    const needed = roots.find(({ path, watch }) => !watch.values && (path === pathInUse || !findPathInUse()));
    if (needed) throw new Error(`${peer}: ${needed.path} ${DENIED}`);

    const listing = new Map(roots.flatMap(({ watch }) => [...(watch.values ?? [])]));
    tree.connect(listing, { signal, isCurrent: async () => (await Promise.all(roots.map(isCurrent))).every(Boolean) });
    isConnected = true;
    pathInUse = findPathInUse();
    life.onEnd(() => (pathInUse = findPathInUse()));
    up();
    await Promise.race([life.lost, ...roots.map(keepWatching)]);
  });
}
