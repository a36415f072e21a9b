import { setImmediate as nextTurn } from 'node:timers/promises';
import { type BackoffLimits, pause } from '../../common/control-plane/backoff.js';
import { describeError, keepTrying } from '../../common/control-plane/keep-trying.js';
import type { Change } from '../../core/model/changes.js';
import type { RecordSet } from '../../core/model/records.js';
import type { Logger } from '../../core/plugin/logger.js';
import type { Alert } from '../../core/plugin/plugin-context.js';
import type { RecordStore } from '../routing/index.js';
import { RemovalGate, replacementOf } from './removals/removal-gate.js';
import type { SavedRecords } from './snapshot/snapshot-format.js';
import { SourceHealth, type SourceStatus } from './source-health.js';
import type { Link, Reading, SourceContext, SourceSpec } from './source.js';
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
  port = 0;
  private readonly health: SourceHealth;
  private readonly gate: RemovalGate;
  private queued: (readonly Change[])[] = [];
  private applying?: Promise<void>;

  constructor(
    readonly spec: SourceSpec,
    private readonly options: SourceRunnerOptions,
  ) {
    this.namespace = options.namespace;
    this.timing = options.timing;
    this.health = new SourceHealth(spec.name, options.log, (reason) => {
      const content = `Sync from ${spec.name} is lost, and the configuration stays as it is: ${reason}`;
      this.alert('Yugate-Sync-Lost', content);
    });
    this.gate = new RemovalGate({
      allowEmpty: options.timing.allowEmpty,
      connectedSince: () => this.health.connectedSince,
      pass: (changes) => this.enqueue(changes),
      warn: (message) => options.log.warn(`sync from ${spec.name}: ${message}`),
      onEmpty: () => {
        const content = `Sync from ${spec.name} came back without routes. The old records stay in force until it has routes again, or until POST /yugate/sync/accept-empty`;
        options.log.warn(content);
        this.alert('Yugate-Sync-Empty', content);
      },
    });
  }

  async restore(records: SavedRecords, savedAt: number): Promise<void> {
    const changes = replacementOf(records);
    await this.gate.restore(changes);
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

  keepLinked(work: (link: Link) => Promise<unknown>, limits: Partial<BackoffLimits> = {}): void {
    const { log, signal } = this.options;
    const id = {};
    const { minMs = this.timing.retryMinMs, maxMs = this.timing.retryMaxMs, awayMaxMs } = limits;
    const backoff = { minMs, maxMs, awayMaxMs };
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

  publish(changes: readonly Change[], reading: Reading = {}): void {
    if (changes.length === 0 || this.options.signal.aborted) return;
    const isFirst = reading.isFirst || this.health.connectedSince === undefined;
    this.gate.offer(changes, { ...reading, isFirst }).catch((error: unknown) => this.reportUnapplied(error));
  }

  /** Tells whether the source was without routes. If so, its old records are gone when this resolves. */
  async acceptEmpty(): Promise<boolean> {
    if (!this.gate.acceptEmpty()) return false;
    this.options.log.warn(`sync from ${this.spec.name}: the operator has accepted that it has no routes`);
    await this.applying;
    return true;
  }

  status(): SourceStatus {
    return this.health.status(this.gate.kept());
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

  private alert(title: string, content: string): void {
    this.options.alert({ title, level: 1, content, labels: { component: 'gateway', sync: this.spec.name } });
  }

  private enqueue(changes: readonly Change[]): void {
    if (changes.length === 0 || this.options.signal.aborted) return;
    this.queued.push(changes);
    this.applying ??= this.applyQueued();
  }

  /** What arrives during one swap shares the next. */
  private async applyQueued(): Promise<void> {
    await nextTurn();
    while (this.queued.length > 0) {
      const { hasConfiguration } = this.gate;
      const changes = this.queued.flat();
      this.queued = [];
      try {
        await this.options.store.apply(this.spec.name, changes);
        this.health.changed('server');
        if (hasConfiguration) this.options.onReady();
        this.options.onApplied();
      } catch (error) {
        this.reportUnapplied(error);
      }
    }
    this.applying = undefined;
  }

  private reportUnapplied(error: unknown): void {
    this.options.log.error(`changes from ${this.spec.name} were not applied: ${describeError(error)}`);
    this.health.noteError(describeError(error));
  }
}
