import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { AdminClient } from '../../common/control-plane/admin-client.js';
import { pause } from '../../common/control-plane/backoff.js';
import { hostDescription } from '../../common/control-plane/host-description.js';
import { type Attempt, keepTrying } from '../../common/control-plane/keep-trying.js';
import { ConfigContext, NamespaceConfig, ServerConfig } from '../config/index.js';
import { ClusterBus, Lifecycle, Log } from '../runtime/index.js';
import { SyncSources } from '../sync/index.js';
import { HeartbeatConfig } from './heartbeat.config.js';
import { ownAddress } from './own-address.js';

const PERIOD_MS = 5000;

/** Keeps the gateway in admin 2.7's instance list. */
@Injectable()
export class Heartbeat implements OnModuleInit, OnModuleDestroy {
  private readonly stop = new AbortController();

  constructor(
    private readonly settings: HeartbeatConfig,
    private readonly server: ServerConfig,
    private readonly namespaceConfig: NamespaceConfig,
    private readonly context: ConfigContext,
    private readonly sources: SyncSources,
    private readonly bus: ClusterBus,
    private readonly lifecycle: Lifecycle,
    private readonly log: Log,
  ) {}

  onModuleInit(): void {
    const { settings, log } = this;
    // These two sources send a heartbeat of their own.
    const syncBeats = this.sources.configured.some(({ name }) => name === 'websocket' || name === 'http');
    if (!this.bus.isPrimary || !settings.enabled || syncBeats) return;
    for (const address of settings.serverLists) {
      const admin = new AdminClient(address, settings.props);
      const backoff = { minMs: 1000, maxMs: 2 * PERIOD_MS };
      const options = { what: `the heartbeat to ${admin.peer}`, log, signal: this.stop.signal, backoff };
      this.lifecycle.onListening((port) => void keepTrying(options, (attempt) => this.beat(admin, port, attempt)));
    }
    this.lifecycle.onDrain(() => this.stop.abort());
  }

  onModuleDestroy(): void {
    this.stop.abort();
  }

  private async beat(admin: AdminClient, port: number, { signal, succeeded }: Attempt): Promise<void> {
    const body = JSON.stringify({
      instanceIp: ownAddress({ bound: this.server.address, env: this.context.env }),
      instancePort: String(port),
      instanceType: 'bootstrap',
      instanceInfo: hostDescription(),
      namespaceId: this.namespaceConfig.namespace,
    });
    const call = { method: 'POST', headers: { 'Content-Type': 'application/json' }, body, signal };
    while (!signal.aborted) {
      const { status, text } = await admin.call('/instance/beat', call);
      if (status !== 200 || !/^"?success"?$/.test(text.trim())) {
        throw new Error(`it was not accepted (HTTP ${status}); an admin older than 2.7 takes none`);
      }
      succeeded();
      await pause(PERIOD_MS, signal);
    }
  }
}
