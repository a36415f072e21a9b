import { setTimeout as delay } from 'node:timers/promises';
import type { Cluster } from 'ioredis';
import { answerWithin, anyAnswer, COMMAND_MS, RETRY_MS } from './redis-answers.js';

/** Which masters of a cluster are taken to be down. Each is tried in the background until its keys are served again. */
export class RedisShards {
  /** The reason for each, by `host:port`. */
  private readonly down = new Map<string, string>();
  private refreshAt = 0;

  /** `onLost` is called when no node answers. Only a new client goes back to the configured addresses. */
  constructor(
    private readonly cluster: Cluster,
    private readonly slotOf: (key: string) => number,
    private readonly onLost: (error: Error) => void,
  ) {}

  get areAllUp(): boolean {
    return this.down.size === 0;
  }

  /** Why the master of `key` is taken to be down, if it is. */
  faultOf(key: string): string | undefined {
    return this.areAllUp ? undefined : this.down.get(this.masterOf(key));
  }

  /** Takes the master of `key` to be down, and gives the reason with its address. */
  giveUp(key: string, reason: string): string {
    const master = this.masterOf(key);
    if (!this.down.has(master)) {
      this.down.set(master, `${master}: ${reason}`);
      void this.awaitReturn(master, key);
    }
    return this.down.get(master)!;
  }

  /** Asks which node has which slots, as a replica may have taken over. */
  refresh(): void {
    if (performance.now() < this.refreshAt) return;
    this.refreshAt = performance.now() + RETRY_MS;
    this.cluster.refreshSlotsCache((error) => error && this.onLost(error));
  }

  private masterOf(key: string): string {
    return this.cluster.slots[this.slotOf(key)]?.[0] ?? 'a slot without a master';
  }

  private async awaitReturn(master: string, key: string): Promise<void> {
    const { cluster } = this;
    for (;;) {
      // The connection may be dead although the server is back. The client opens another when it needs one.
      const node = cluster.nodes().find(({ options }) => `${options.host}:${options.port}` === master);
      node?.disconnect();
      await delay(RETRY_MS, undefined, { ref: false });
      if (cluster.status !== 'ready') return;
      this.refresh();
      try {
        await answerWithin(COMMAND_MS, anyAnswer(cluster.exists(key)));
        this.down.delete(master);
        return;
      } catch {
        // It is still down, which the commands that give up on it report.
      }
    }
  }
}
