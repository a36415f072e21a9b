import { pause } from '../../../common/control-plane/backoff.js';
import { scoped } from '../../../common/control-plane/scoped.js';
import type { SourceContext } from '../source.js';
import { FlatTree } from '../stores/flat-tree.js';
import { type Content, NacosClient } from './nacos-client.js';
import type { NacosSyncConfig } from './nacos.config.js';

const READS_AT_ONCE = 8;
const KEYS_PER_POLL = 3000;
const IDLE_PAUSE_MS = 200;
/** Nacos refuses any other key, so admin cannot have published under one. */
const DATA_ID = /^[\p{L}\p{N}.:_-]{1,256}$/u;

/** One connection's copy of the keys that the lists lead to. */
class NacosMirror {
  private readonly contents = new Map<string, Content>();

  constructor(
    private readonly client: NacosClient,
    private readonly tree: FlatTree,
  ) {}

  /** Reads the keys that changed and all that they newly lead to, and only then publishes. */
  async refresh(changed: readonly string[]): Promise<void> {
    const lookup = (key: string) => this.contents.get(key)?.text;
    let wanted: Set<string>;
    let unread = changed;
    do {
      await this.read(unread);
      wanted = this.tree.wantedKeys(lookup);
      unread = [...wanted].filter((key) => !this.contents.has(key) && DATA_ID.test(key));
    } while (unread.length > 0);
    for (const key of this.contents.keys()) if (!wanted.has(key)) this.contents.delete(key);
    this.tree.update(lookup);
  }

  async nextChanges(signal: AbortSignal): Promise<string[]> {
    const all = [...this.contents];
    const polls = Array.from({ length: Math.ceil(all.length / KEYS_PER_POLL) }, (_, poll) =>
      this.client.changedAmong(all.slice(poll * KEYS_PER_POLL, (poll + 1) * KEYS_PER_POLL), signal),
    );
    return (await Promise.race(polls)).filter((key) => this.contents.has(key));
  }

  private async read(keys: readonly string[]): Promise<void> {
    const queue = keys.values();
    const reader = async (): Promise<void> => {
      for (const key of queue) this.contents.set(key, await this.client.read(key));
    };
    await Promise.all(Array.from({ length: READS_AT_ONCE }, reader));
  }
}

export function follow(config: NacosSyncConfig, context: SourceContext): void {
  if (!DATA_ID.test(context.namespace)) throw new Error('shenyu.namespace cannot be part of a Nacos key');
  const tree = new FlatTree(context);

  context.keepLinked(async (link) => {
    const mirror = new NacosMirror(await NacosClient.open(config, link, context.timing.silenceMs), tree);
    await mirror.refresh([]);
    link.up();
    while (true) {
      const changed = await scoped(link.signal, (signal) => mirror.nextChanges(signal));
      if (changed.length > 0) await mirror.refresh(changed);
      link.up();
      // A server that answers every poll at once must not make this a busy loop.
      await pause(IDLE_PAUSE_MS, link.signal);
    }
  });
}
