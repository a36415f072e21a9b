import type { Logger } from '../../core/plugin/logger.js';
import type { KeptRecords } from './removals/removal-gate.js';

const MAX_LISTED = 100;

export interface SourceStatus extends KeptRecords {
  readonly source: string;
  readonly state: 'connecting' | 'connected' | 'disconnected';
  /** Its records are served but not confirmed: from the snapshot, in an outage, or while the server is without routes. */
  readonly stale: boolean;
  readonly lastChangeAt?: number;
  readonly lastContactAt?: number;
  readonly lastError?: string;
  readonly lastErrorAt?: number;
  /** What the server holds that could not be read. Only the first hundred are listed. */
  readonly unreadable?: readonly { readonly key: string; readonly message: string }[];
}

/** What is known of one source's connections and data. */
export class SourceHealth {
  /** By `performance.now()`. Undefined while no link is up. */
  connectedSince?: number;
  private state: SourceStatus['state'] = 'connecting';
  private data: 'none' | 'snapshot' | 'server' = 'none';
  private readonly linksUp = new Set<object>();
  private readonly unreadable = new Map<string, string>();
  private readonly last: { lastChangeAt?: number; lastContactAt?: number; lastError?: string; lastErrorAt?: number } =
    {};

  constructor(
    private readonly source: string,
    private readonly log: Logger,
    private readonly onLost: (reason: string) => void,
  ) {}

  linkUp(link: object): void {
    this.linksUp.add(link);
    this.last.lastContactAt = Date.now();
    if (this.state !== 'connected') this.log.info(`sync from ${this.source} is connected`);
    this.state = 'connected';
    this.connectedSince ??= performance.now();
  }

  linkFailed(link: object, reason: string): void {
    this.noteError(reason);
    this.linkIdle(link, reason);
  }

  /** A link that gives nothing is an error only when no other one does. */
  linkIdle(link: object, reason: string): void {
    this.linksUp.delete(link);
    if (this.linksUp.size > 0) return;
    this.noteError(reason);
    if (this.state === 'connected') this.onLost(reason);
    this.state = 'disconnected';
    this.connectedSince = undefined;
  }

  /** A source that never came up is as much of a loss as one that went down. */
  reportIfNeverUp(): void {
    if (this.last.lastContactAt === undefined)
      this.onLost(this.last.lastError ?? 'no server has answered since the start');
  }

  changed(from: 'snapshot' | 'server', at = Date.now()): void {
    this.data = from;
    this.last.lastChangeAt = at;
  }

  noteError(message: string): void {
    Object.assign(this.last, { lastError: message, lastErrorAt: Date.now() });
  }

  reject(key: string, message: string): void {
    if (this.unreadable.get(key) === message) return;
    this.unreadable.set(key, message);
    this.noteError(`${key} ${message}`);
    if (this.unreadable.size <= MAX_LISTED) this.log.warn(`sync from ${this.source}: ${key} ${message}`);
  }

  accept(key: string): void {
    this.unreadable.delete(key);
  }

  status(kept: KeptRecords): SourceStatus {
    const { source, state, data } = this;
    const unreadable = [...this.unreadable].slice(0, MAX_LISTED).map(([key, message]) => ({ key, message }));
    const stale = data === 'snapshot' || (data === 'server' && state !== 'connected') || kept.emptySince !== undefined;
    return { source, state, stale, ...this.last, ...kept, ...(unreadable.length > 0 && { unreadable }) };
  }
}
