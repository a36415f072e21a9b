import { AdminClient } from '../../../common/control-plane/admin-client.js';
import { pause } from '../../../common/control-plane/backoff.js';
import { hostDescription } from '../../../common/control-plane/host-description.js';
import { scoped } from '../../../common/control-plane/scoped.js';
import { GROUPS } from '../../../core/model/records.js';
import { ADMIN_BACKOFF, type Link, type SourceContext } from '../source.js';
import { GroupVersions } from './group-versions.js';
import type { HttpSyncConfig } from './http.config.js';

const HEARTBEAT_MS = 10_000;
/** Admin ends a poll with one group, when others are about to change with it. */
const GATHER_MS = 100;
const IDLE_PAUSE_MS = 500;
/** Any group would do; this one matters least. */
const DECOY = 'PROXY_SELECTOR';

class AdminPoller {
  private readonly admin: AdminClient;

  constructor(
    url: string,
    private readonly config: HttpSyncConfig,
    private readonly versions: GroupVersions,
    private readonly context: SourceContext,
  ) {
    this.admin = new AdminClient(url, config);
  }

  async run(link: Link): Promise<never> {
    const { signal } = link;
    let groups: readonly string[] = this.versions.isEmpty ? GROUPS : await this.check(signal);
    let knownRefusals: number | undefined;
    while (true) {
      const fetch = (query: string) => this.admin.data(`/configs/fetch?${query}`, this.options(signal));
      const changes = groups.length > 0 ? await this.versions.update(groups, fetch) : undefined;
      // No call need fail while admin restarts. A token that it no longer knows is a sign of a new admin too.
      if (changes) this.context.publish(changes, { isFirst: knownRefusals !== this.admin.refusedTokens });
      knownRefusals = this.admin.refusedTokens;
      link.up();
      if (!changes) await pause(IDLE_PAUSE_MS, signal);

      const named = await scoped(signal, (round) =>
        Promise.race([this.poll(round, this.config.readTimeout), this.checkUntilChange(round, link)]),
      );
      await pause(GATHER_MS, signal);
      groups = named.length > 0 ? [...new Set([...named, ...(await this.check(signal))])] : [];
    }
  }

  /**
   * A held poll is silent for a minute, so admin would list the gateway as offline, and a dead link would go unseen.
   * These checks are the heartbeat in both directions.
   */
  private async checkUntilChange(signal: AbortSignal, link: Link): Promise<string[]> {
    while (true) {
      await pause(Math.min(HEARTBEAT_MS, this.context.timing.silenceMs / 3), signal);
      signal.throwIfAborted();
      const named = await this.check(signal);
      if (named.length > 0) return named;
      link.up();
    }
  }

  /** A poll that admin answers at once. */
  private async check(signal: AbortSignal): Promise<string[]> {
    return (await this.poll(signal, this.context.timing.silenceMs, DECOY)).filter((group) => group !== DECOY);
  }

  private async poll(signal: AbortSignal, timeoutMs: number, unknown?: string): Promise<string[]> {
    const headers = {
      'Content-Type': 'application/x-www-form-urlencoded',
      'X-Real-PORT': String(this.context.port),
      bootstrapInstanceInfo: hostDescription(),
    };
    const options = { ...this.options(signal), method: 'POST', headers, timeoutMs };
    return this.versions.named(await this.admin.data(`/configs/listener?${this.versions.query(unknown)}`, options));
  }

  private options(signal: AbortSignal) {
    return { signal, timeoutMs: this.context.timing.silenceMs, connectTimeoutMs: this.config.connectionTimeout };
  }
}

/** Polls every admin at once: each announces only the changes that were made through it. */
export function follow(config: HttpSyncConfig, context: SourceContext): void {
  const versions = new GroupVersions(context.namespace);
  for (const url of config.url) {
    const poller = new AdminPoller(url, config, versions, context);
    context.keepLinked((link) => poller.run(link), ADMIN_BACKOFF);
  }
}
