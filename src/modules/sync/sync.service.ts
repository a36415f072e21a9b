import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { ConfigContext, NamespaceConfig } from '../config/index.js';
import { RecordStore } from '../routing/index.js';
import { ClusterBus, GatewayEvents, Lifecycle, Log, StatusBoard } from '../runtime/index.js';
import { SnapshotKeeper } from './snapshot/snapshot-keeper.js';
import { SnapshotConfig } from './snapshot/snapshot.config.js';
import { SourceRunner } from './source-runner.js';
import { SyncSources } from './sync-sources.service.js';
import { ACCEPT_EMPTY } from './sync-topics.js';
import { SyncConfig } from './sync.config.js';

/** On the primary: restores the snapshot before the port opens, and starts the sources once it has. */
@Injectable()
export class SyncService implements OnModuleInit, OnApplicationBootstrap, OnModuleDestroy {
  private readonly stopped = new AbortController();
  private runners: SourceRunner[] = [];
  private snapshot?: SnapshotKeeper;

  constructor(
    private readonly sources: SyncSources,
    private readonly timing: SyncConfig,
    private readonly namespaceConfig: NamespaceConfig,
    private readonly snapshotConfig: SnapshotConfig,
    private readonly context: ConfigContext,
    private readonly store: RecordStore,
    private readonly bus: ClusterBus,
    private readonly lifecycle: Lifecycle,
    private readonly events: GatewayEvents,
    private readonly board: StatusBoard,
    private readonly log: Log,
  ) {}

  onModuleInit(): void {
    if (!this.bus.isPrimary) return;
    const { timing, store, log } = this;
    const { namespace } = this.namespaceConfig;
    this.runners = this.sources.configured.map(
      (spec) =>
        new SourceRunner(spec, {
          namespace,
          store,
          log,
          timing,
          signal: this.stopped.signal,
          alert: (alert) => this.events.emit('alert', alert),
          onReady: this.lifecycle.holdReadiness(`a first configuration from ${spec.name}`),
          onApplied: () => this.snapshot?.saveSoon(),
        }),
    );
    const { file } = this.snapshotConfig;
    if (file && this.runners.length > 0) {
      this.snapshot = new SnapshotKeeper(this.context.resolvePath(file), namespace, this.runners, log);
    }
    this.board.provide('sync', () => this.runners.map((runner) => runner.status()));
    this.bus.onPrimary(ACCEPT_EMPTY, async ({ source }) => ({ accepted: await this.acceptEmpty(source) }));
    this.lifecycle.onListening((port) => this.runners.forEach((runner) => runner.start(port)));
  }

  async onApplicationBootstrap(): Promise<void> {
    await this.snapshot?.restore();
  }

  async onModuleDestroy(): Promise<void> {
    this.stopped.abort();
    await this.snapshot?.close();
  }

  private async acceptEmpty(source: string | undefined): Promise<string[] | undefined> {
    const named = this.runners.filter(({ spec }) => source === undefined || spec.name === source);
    if (source !== undefined && named.length === 0) return undefined;
    const accepted: string[] = [];
    for (const runner of named) if (await runner.acceptEmpty()) accepted.push(runner.spec.name);
    return accepted;
  }
}
