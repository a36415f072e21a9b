import { posix } from 'node:path';
import { pause } from '../../../common/control-plane/backoff.js';
import type { SourceContext } from '../source.js';
import { PathTree } from '../stores/path-tree.js';
import { ConsulClient } from './consul-client.js';
import { ConsulRoot } from './consul-root.js';
import type { ConsulSyncConfig } from './consul.config.js';

const LONGEST_WAIT_S = 600;
const QUERY_GAP_MS = 50;

/** Whether the root has a key for each selector that the source holds. */
function hasHeldSelectors(root: ConsulRoot, context: SourceContext): boolean {
  const names = new Set(Array.from(root.values.keys(), (key) => posix.basename(key)));
  return context.held().SELECTOR.every(({ id }) => names.has(id));
}

/** One blocking query for each root. A delete shows only as a key that the next listing lacks. */
export function follow(config: ConsulSyncConfig, context: SourceContext): void {
  const { silenceMs, settleMs, retryMaxMs } = context.timing;
  const tree = new PathTree(context, settleMs);
  const roots = tree.rootPaths.map((path) => new ConsulRoot(path));
  const waitS = Math.min(LONGEST_WAIT_S, Math.max(1, Math.floor((config.waitTime || silenceMs) / 1000)));
  const { watchDelay } = config;
  const backoff = watchDelay ? { minMs: watchDelay, maxMs: Math.max(watchDelay, retryMaxMs) } : {};
  let inUse: ConsulRoot | undefined;

  /** Throws the denial of any root that the records may lie in. */
  const checkAccess = (): void => {
    const chosen = roots.find(({ hasPlugins }) => hasPlugins);
    if (chosen?.denial) throw chosen.denial;
    for (const { path, denial } of chosen ? roots.slice(0, roots.indexOf(chosen)) : roots) {
      if (!denial) continue;
      // Admin 2.7's root is hidden. The root of 2.6.1 may then be a stale one, so turning to it must remove no route.
      if (!chosen || (chosen !== inUse && !hasHeldSelectors(chosen, context))) throw denial;
      context.reject(path, `is hidden by Consul's ACLs, so ${chosen.path} is used`);
    }
    for (const { path, denial } of roots) if (!denial) context.accept(path);
    inUse = chosen;
  };

  context.keepLinked(async ({ signal, pick, up }) => {
    const client = await ConsulClient.open(pick(config.url), signal, silenceMs);
    // Each query has its own connection, so an answer to this one says nothing of the held ones. Its content does.
    const isCurrent = async () => {
      const answers = await Promise.all(roots.filter(({ denial }) => !denial).map((root) => root.isCurrent(client)));
      return answers.every(Boolean);
    };

    const watch = async (root: ConsulRoot): Promise<never> => {
      while (true) {
        await pause(root.denial ? waitS * 1000 : QUERY_GAP_MS, signal);
        await (root.denial ? root.load(client) : root.awaitChange(client, waitS));
        signal.throwIfAborted();
        checkAccess();
        tree.relist(root.path, root.values);
        up();
      }
    };

    await Promise.all(roots.map((root) => root.load(client)));
    checkAccess();
    tree.connect(new Map(roots.flatMap(({ values }) => [...values])), { signal, isCurrent });
    up();
    await Promise.all(roots.map(watch));
  }, backoff);
}
