import { Injectable, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { UpstreamRegistry } from '../routing/index.js';
import { ClusterBus, Jobs } from '../runtime/index.js';
import { HttpClientConfig, RibbonConfig } from './http-client.config.js';
import { DEFAULT_EVICTION_MS } from './pool/pool.config.js';
import { PooledClient } from './pooled-client.js';

/** The pools' work between requests: closing what has expired, and following DNS. */
@Injectable()
export class PoolUpkeep implements OnModuleInit, OnApplicationShutdown {
  constructor(
    private readonly client: PooledClient,
    private readonly config: HttpClientConfig,
    private readonly ribbon: RibbonConfig,
    private readonly upstreams: UpstreamRegistry,
    private readonly jobs: Jobs,
    private readonly bus: ClusterBus,
  ) {}

  onModuleInit(): void {
    if (!this.bus.isWorker) return;
    const { client, jobs } = this;
    const isListed = (origin: string) => this.upstreams.find(origin) !== undefined;
    jobs.schedule('pool-eviction', { periodMs: this.config.pool.evictionInterval || DEFAULT_EVICTION_MS }, () =>
      client.sweep(isListed),
    );
    jobs.schedule('dns-refresh', { periodMs: this.ribbon.serverListRefreshInterval }, () => client.refreshNames());
  }

  onApplicationShutdown(): void {
    this.client.close();
  }
}
