import { setImmediate as nextTurn } from 'node:timers/promises';
import { type BackoffLimits, pause } from '../../common/control-plane/backoff.js';
import { describeError, keepTrying } from '../../common/control-plane/keep-trying.js';
import type { Change } from '../../core/model/changes.js';
import { GROUPS, type RecordSet } from '../../core/model/records.js';
import type { Logger } from '../../core/plugin/logger.js';
import type { Alert } from '../../core/plugin/plugin-context.js';
import type { RecordStore } from '../routing/index.js';
import type { SavedRecords } from './snapshot/snapshot-format.js';
import { SourceHealth } from './source-health.js';
import type { Link, SourceContext, SourceSpec } from './source.js';
import type { SyncConfig } from './sync.config.js';

export interface SourceRunnerOptions {
  readonly namespace: string;
  readonly timing: SyncConfig;
  readonly store: Pick<RecordStore, 'apply' | 'recordsOf'>;
  readonly log: Logger;
  readonly signal: AbortSignal;
  readonly alert: (alert: Alert) => void;
  /** The source has given a first configuration. */
  readonly onReady: () => void;
  readonly onApplied: () => void;
}

/** Runs one source: keeps its links going, and hands what it publishes to the store, in order. */
export class SourceRunner implements SourceContext {
  readonly namespace: string;
  readonly timing: SyncConfig;
  readonly health: SourceHealth;
  port = 0;
  private queued: (readonly Change[])[] = [];
  private hasConfiguration = false;
  private applying = false;

  constructor(
    readonly spec: SourceSpec,
    private readonly options: SourceRunnerOptions,
  ) {
    this.namespace = options.namespace;
    this.timing = options.timing;
    this.health = new SourceHealth(spec.name, options.log, (reason) => {
      const content = `Sync from ${spec.name} is lost, and the configuration stays as it is: ${reason}`;
      options.alert({
        title: 'Yugate-Sync-Lost',
        level: 1,
        content,
        labels: { component: 'gateway', sync: spec.name },
      });
    });
  }

  async restore(records: SavedRecords, savedAt: number): Promise<void> {
    const changes = GROUPS.map((group): Change => ({ op: 'replace', group, records: records[group] }));
    await this.options.store.apply(this.spec.name, changes);
    this.health.changed('snapshot', savedAt);
    this.options.onReady();
  }

  start(port: number): void {
    this.port = port;
    const { signal } = this.options;
    void pause(this.timing.silenceMs, signal).then(() => signal.aborted || this.health.reportIfNeverUp());
    this.spec.start(this).catch((error: unknown) => {
      this.options.log.error(`sync from ${this.spec.name} cannot start: ${describeError(error)}`);
      this.health.linkFailed(this, describeError(error));
    });
  }

  keepLinked(work: (link: Link) => Promise<unknown>, { minMs, maxMs }: Partial<BackoffLimits> = {}): void {
    const { log, signal } = this.options;
    const id = {};
    const backoff = { minMs: minMs ?? this.timing.retryMinMs, maxMs: maxMs ?? this.timing.retryMaxMs };
    const onFailure = (reason: string) => this.health.linkFailed(id, reason);
    void keepTrying({ what: `sync from ${this.spec.name}`, log, signal, backoff, onFailure }, (attempt) => {
      const whileRunning = (note: () => void): void => {
        if (attempt.signal.aborted) return;
        attempt.succeeded();
        note();
      };
      return work({
        ...attempt,
        up: () => whileRunning(() => this.health.linkUp(id)),
        standBy: (reason) => whileRunning(() => this.health.linkIdle(id, reason)),
      });
    });
  }

  publish(changes: readonly Change[], isConfiguration = true): void {
    if (changes.length === 0 || this.options.signal.aborted) return;
    this.queued.push(changes);
    this.hasConfiguration ||= isConfiguration;
    if (!this.applying) void this.applyQueued();
  }

  reject(key: string, message: string): void {
    this.health.reject(key, message);
  }

  accept(key: string): void {
    this.health.accept(key);
  }

  held(): RecordSet {
    return this.options.store.recordsOf(this.spec.name);
  }

  /** What arrives during one swap shares the next. */
  private async applyQueued(): Promise<void> {
    this.applying = true;
    await nextTurn();
    while (this.queued.length > 0) {
      const { hasConfiguration } = this;
      const changes = this.queued.flat();
      this.queued = [];
      try {
        await this.options.store.apply(this.spec.name, changes);
        this.health.changed('server');
        if (hasConfiguration) this.options.onReady();
        this.options.onApplied();
      } catch (error) {
        this.options.log.error(`changes from ${this.spec.name} were not applied: ${describeError(error)}`);
        this.health.noteError(describeError(error));
      }
    }
    this.applying = false;
  }
}
