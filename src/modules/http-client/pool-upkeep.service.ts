import { Injectable, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { SchedulerRegistry } from '@nestjs/schedule';
import { UpstreamRegistry } from '../routing/upstream-registry.js';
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
    private readonly scheduler: SchedulerRegistry,
  ) {}

  onModuleInit(): void {
    const isListed = (origin: string) => this.upstreams.find(origin) !== undefined;
    this.every('sweep', this.config.pool.evictionInterval || DEFAULT_EVICTION_MS, () => this.client.sweep(isListed));
    this.every('dns', this.ribbon.serverListRefreshInterval, () => this.client.refreshNames());
  }

  onApplicationShutdown(): void {
    this.client.close();
  }

  private every(name: string, periodMs: number, work: () => void): void {
    this.scheduler.addInterval(`httpclient.${name}`, setInterval(work, periodMs).unref());
  }
}
