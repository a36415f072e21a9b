import { baseUrl, peerOf } from '../../../common/control-plane/addresses.js';
import { pause } from '../../../common/control-plane/backoff.js';
import { httpCall, jsonOf } from '../../../common/control-plane/http-call.js';
import { Fields } from '../../../core/model/fields.js';
import type { SourceContext } from '../source.js';
import { PathTree } from '../stores/path-tree.js';
import type { StoredValue } from '../stores/record-index.js';
import type { ConsulSyncConfig } from './consul.config.js';

const LONGEST_WAIT_S = 600;
/** Consul adds up to a sixteenth to each wait. */
const WAIT_JITTER = 17 / 16;
const QUERY_GAP_MS = 50;

interface Listing {
  readonly values: Map<string, StoredValue>;
  /** Where the next blocking query starts. */
  readonly index: number;
}

function valuesOf(entries: unknown): Map<string, StoredValue> {
  if (!Array.isArray(entries)) throw new Error("Consul's listing is not a list");
  return new Map(
    entries.map((raw) => {
      const entry = new Fields(raw, "an entry of Consul's listing");
      const text = Buffer.from(entry.text('Value'), 'base64').toString();
      // Consul drops the leading slash that admin gives it.
      return [entry.text('Key').replace(/^\/?/, '/'), { text, order: entry.number('ModifyIndex', 0) }];
    }),
  );
}

/** One blocking query for each root. A delete shows only as a key that the next listing lacks. */
export function follow(config: ConsulSyncConfig, context: SourceContext): void {
  const { silenceMs, settleMs, retryMaxMs } = context.timing;
  const tree = new PathTree(context, settleMs);
  const waitS = Math.min(LONGEST_WAIT_S, Math.max(1, Math.floor((config.waitTime || silenceMs) / 1000)));
  const { watchDelay } = config;
  const backoff = watchDelay ? { minMs: watchDelay, maxMs: Math.max(watchDelay, retryMaxMs) } : {};

  context.keepLinked(async ({ signal, pick, up }) => {
    const { origin } = new URL(baseUrl(pick(config.url), 8500));

    const list = async (root: string, after: number): Promise<Listing> => {
      const path = root.split('/').map(encodeURIComponent).join('/');
      const blocking = after > 0 ? `&index=${after}&wait=${waitS}s` : '';
      const timeoutMs = silenceMs + (blocking ? Math.ceil(waitS * 1000 * WAIT_JITTER) : 0);
      const options = { signal, timeoutMs, connectTimeoutMs: silenceMs };
      const reply = await httpCall(`${origin}/v1/kv${path}?recurse${blocking}`, options);
      const what = `the listing of ${root} at ${peerOf(origin)}`;
      const entries = reply.status === 404 ? [] : jsonOf(reply, what);
      // Without this header a 404 is some other server's, and must not be taken for an empty store.
      const index = Number(reply.headers['x-consul-index'] ?? NaN);
      if (!Number.isFinite(index)) throw new Error(`${what} came without X-Consul-Index`);
      return { values: valuesOf(entries), index: index < after ? 0 : Math.max(1, index) };
    };

    const listAll = () => Promise.all(tree.rootPaths.map(async (root) => ({ root, ...(await list(root, 0)) })));
    const first = await listAll();
    const seen = new Map(first.map(({ root, index }) => [root, index]));
    // Each query has its own connection, so an answer to this one says nothing of the held ones. Its index does.
    const isCurrent = async () => (await listAll()).every(({ root, index }) => index === seen.get(root));

    const watch = async (root: string): Promise<never> => {
      while (true) {
        const { values, index } = await list(root, seen.get(root) ?? 0);
        signal.throwIfAborted();
        tree.relist(root, values);
        seen.set(root, index);
        up();
        await pause(QUERY_GAP_MS, signal);
      }
    };

    tree.connect(new Map(first.flatMap(({ values }) => [...values])), { signal, isCurrent });
    up();
    await Promise.all(tree.rootPaths.map(watch));
  }, backoff);
}
