import { type DynamicModule, Module } from '@nestjs/common';
import type { Plugin } from './core/plugin/plugin.js';
import { AlertModule } from './modules/alert/alert.module.js';
import { ConfigModule } from './modules/config/config.module.js';
import type { LoadedConfig } from './modules/config/loaded-config.js';
import { ConsoleModule } from './modules/management/management.module.js';
import { ExtPluginModule } from './modules/ext-plugin/ext-plugin.module.js';
import { FilterModule } from './modules/filter/filter.module.js';
import { HealthModule } from './modules/health/health.module.js';
import { LocalModule } from './modules/local/local.module.js';
import { MetricsModule } from './modules/metrics/metrics.module.js';
import { NettyModule } from './modules/netty/netty.module.js';
import { ProxyModule } from './modules/proxy/proxy.module.js';
import { RegisterModule } from './modules/register/register.module.js';
import { GIVEN_PLUGINS } from './modules/routing/plugin-registry.js';
import type { ClusterBus } from './modules/runtime/cluster/cluster-bus.js';
import { RuntimeModule } from './modules/runtime/runtime.module.js';
import { RoutesFileModule } from './modules/routes-file/routes-file.module.js';
import { SyncModule } from './modules/sync/sync.module.js';
import { UpstreamCheckModule } from './modules/upstream-check/upstream-check.module.js';

export interface AppOptions {
  readonly config: LoadedConfig;
  readonly bus: ClusterBus;
  readonly plugins?: readonly Plugin[];
}

@Module({})
class GivenPluginsModule {}

/** One process of the gateway. Each module asks the bus whether it is the primary, a worker, or both. */
@Module({})
export class AppModule {
  static async forRoot({ config, bus, plugins = [] }: AppOptions): Promise<DynamicModule> {
    const given = { provide: GIVEN_PLUGINS, useValue: plugins };
    return {
      module: AppModule,
      imports: [
        ConfigModule.forRoot(config),
        RuntimeModule.forRoot(bus),
        { module: GivenPluginsModule, global: true, providers: [given], exports: [given] },
        ProxyModule,
        FilterModule,
        NettyModule,
        HealthModule,
        await LocalModule.forRoot(config),
        RoutesFileModule,
        SyncModule,
        ExtPluginModule,
        UpstreamCheckModule,
        RegisterModule,
        AlertModule,
        MetricsModule.forRoot(config),
        ConsoleModule.forRoot(config),
      ],
    };
  }
}
