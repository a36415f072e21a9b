import { Backoff, pause } from '../../../common/control-plane/backoff.js';
import { fewAtOnce } from '../../../common/control-plane/few-at-once.js';
import { scoped } from '../../../common/control-plane/scoped.js';
import type { SourceContext } from '../source.js';
import { FlatTree } from '../stores/flat-tree.js';
import { type Content, NacosClient } from './nacos-client.js';
import type { NacosSyncConfig } from './nacos.config.js';

const KEYS_PER_POLL = 3000;
const POLL_GAP_MS = 200;
const FALSE_ALARM_BACKOFF = { minMs: 2 * POLL_GAP_MS, maxMs: 5000 };
/** Nacos refuses any other key, so admin cannot have published under one. */
const DATA_ID = /^[\p{L}\p{N}.:_-]{1,256}$/u;

/** One connection's copy of the keys that the lists lead to. */
class NacosMirror {
  private readonly contents = new Map<string, Content>();

  constructor(
    private readonly client: NacosClient,
    private readonly tree: FlatTree,
  ) {}

  /** The first key decides between admin's two layouts. It is read alone, because the other layout may be forbidden. */
  async load(): Promise<void> {
    await this.refresh([...this.tree.wantedKeys(() => undefined)].slice(0, 1));
  }

  /** Reads the keys that changed and all that they newly lead to, and only then publishes. False if none differed. */
  async refresh(changed: readonly string[]): Promise<boolean> {
    const before = changed.map((key) => this.contents.get(key)?.md5);
    const lookup = (key: string) => this.contents.get(key)?.text;
    let wanted: Set<string>;
    let unread = changed;
    do {
      await fewAtOnce(unread, async (key) => this.contents.set(key, await this.client.read(key)));
      wanted = this.tree.wantedKeys(lookup);
      unread = [...wanted].filter((key) => !this.contents.has(key) && DATA_ID.test(key));
    } while (unread.length > 0);
    for (const key of this.contents.keys()) if (!wanted.has(key)) this.contents.delete(key);
    this.tree.update(lookup);
    return changed.some((key, index) => this.contents.get(key)?.md5 !== before[index]);
  }

  async nextChanges(signal: AbortSignal): Promise<string[]> {
    const all = [...this.contents].filter(([, { isIllegal }]) => !isIllegal);
    const polls = Array.from({ length: Math.ceil(all.length / KEYS_PER_POLL) }, (_, poll) =>
      this.client.changedAmong(all.slice(poll * KEYS_PER_POLL, (poll + 1) * KEYS_PER_POLL), signal),
    );
    return (await Promise.race(polls)).filter((key) => this.contents.has(key));
  }
}

export function follow(config: NacosSyncConfig, context: SourceContext): void {
  if (!DATA_ID.test(context.namespace)) throw new Error('shenyu.namespace cannot be part of a Nacos key');
  const tree = new FlatTree(context);

  context.keepLinked(async (link) => {
    const mirror = new NacosMirror(await NacosClient.open(config, link, context.timing.silenceMs), tree);
    const falseAlarms = new Backoff(FALSE_ALARM_BACKOFF);
    await mirror.load();
    link.up();
    while (true) {
      const changed = await scoped(link.signal, (signal) => mirror.nextChanges(signal));
      const isFalseAlarm = changed.length > 0 && !(await mirror.refresh(changed));
      link.up();
      // A server that answers every poll at once, or keeps naming keys that have not changed, must cause no busy loop.
      if (!isFalseAlarm) falseAlarms.reset();
      await pause(isFalseAlarm ? falseAlarms.nextMs() : POLL_GAP_MS, link.signal);
    }
  });
}
