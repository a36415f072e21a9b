import { Module, type OnModuleInit } from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import { configProvider } from '../config/config.provider.js';
import { LoadedConfig } from '../config/loaded-config.js';
import { ServerConfig } from '../config/shared/server.config.js';
import { ErrorsConfig } from '../proxy/proxy.config.js';
import { ProxyModule } from '../proxy/proxy.module.js';
import { RequestPipeline } from '../proxy/request-pipeline.js';
import { ClusterBus } from '../runtime/cluster/cluster-bus.js';
import { Log } from '../runtime/log.js';
import { FallbackController } from '../proxy/own-endpoints/fallback.controller.js';
import { FilterOrder } from './filter-order.js';
import { SwitchConfig } from './filter.config.js';
import { LocalKeyGuard } from '../local/local-key.guard.js';
import { LocalKey } from '../local/local-key.js';
import { LocalConfig, SampleKeyConfig } from '../local/local.config.js';
import { OwnErrorsFilter } from '../proxy/own-endpoints/own-errors.filter.js';
import { OwnPaths } from './own-paths.middleware.js';
import { StatusController } from '../management/status.controller.js';
import { webFilters } from './web-filters.js';

const groups = [LocalConfig, SampleKeyConfig, ServerConfig, ErrorsConfig];
const gate = [LocalKey, LocalKeyGuard, OwnPaths];

@Module({
  imports: [ProxyModule],
  controllers: [FallbackController, StatusController],
  providers: [...groups.map(configProvider), ...gate, { provide: APP_FILTER, useClass: OwnErrorsFilter }],
  exports: gate,
})
export class FilterModule implements OnModuleInit {
  constructor(
    private readonly config: LoadedConfig,
    private readonly pipeline: RequestPipeline,
    private readonly key: LocalKey,
    private readonly bus: ClusterBus,
    private readonly log: Log,
  ) {}

  onModuleInit(): void {
    if (this.bus.isPrimary && this.key.lockedBy) this.log.warn(this.key.lockedBy.message);
    if (this.config.get(SwitchConfig).collapseSlashes) this.pipeline.collapseSlashes();
    for (const { name, run } of webFilters(this.config)) this.pipeline.useFilter(FilterOrder[name], run);
  }
}
