import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { LoadedConfig } from '../config/loaded-config.js';
import { NamespaceConfig } from '../config/shared/namespace.config.js';
import { RecordStore } from '../routing/record-store.js';
import { ClusterBus } from '../runtime/cluster/cluster-bus.js';
import { GatewayEvents } from '../runtime/gateway-events.js';
import { Lifecycle } from '../runtime/lifecycle.js';
import { Log } from '../runtime/log.js';
import { StatusBoard } from '../runtime/status-board.js';
import { configuredSources } from './configured-sources.js';
import { SnapshotKeeper } from './snapshot/snapshot-keeper.js';
import { SnapshotConfig } from './snapshot/snapshot.config.js';
import { SourceRunner } from './source-runner.js';
import { SyncConfig } from './sync.config.js';

/** On the primary: restores the snapshot before the port opens, and starts the sources once it has. */
@Injectable()
export class SyncService implements OnModuleInit, OnApplicationBootstrap, OnModuleDestroy {
  private readonly stopped = new AbortController();
  private runners: SourceRunner[] = [];
  private snapshot?: SnapshotKeeper;

  constructor(
    private readonly config: LoadedConfig,
    private readonly store: RecordStore,
    private readonly bus: ClusterBus,
    private readonly lifecycle: Lifecycle,
    private readonly events: GatewayEvents,
    private readonly board: StatusBoard,
    private readonly log: Log,
  ) {}

  onModuleInit(): void {
    if (!this.bus.isPrimary) return;
    const { config, store, log } = this;
    const { namespace } = config.get(NamespaceConfig);
    this.runners = configuredSources(config).map(
      (spec) =>
        new SourceRunner(spec, {
          namespace,
          store,
          log,
          timing: config.get(SyncConfig),
          signal: this.stopped.signal,
          alert: (alert) => this.events.emit('alert', alert),
          onReady: this.lifecycle.holdReadiness(`a first configuration from ${spec.name}`),
          onApplied: () => this.snapshot?.saveSoon(),
        }),
    );
    const { file } = config.get(SnapshotConfig);
    if (file && this.runners.length > 0) {
      this.snapshot = new SnapshotKeeper(config.resolvePath(file), namespace, this.runners, log);
    }
    this.board.provide('sync', () => this.runners.map(({ health }) => health.status()));
    this.lifecycle.onListening((port) => this.runners.forEach((runner) => runner.start(port)));
  }

  async onApplicationBootstrap(): Promise<void> {
    await this.snapshot?.restore();
  }

  async onModuleDestroy(): Promise<void> {
    this.stopped.abort();
    await this.snapshot?.close();
  }
}
