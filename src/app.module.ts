import { type DynamicModule, Module } from '@nestjs/common';
import type { Plugin } from './core/plugin/plugin.js';
import { AlertModule } from './modules/alert/index.js';
import {
  ConfigModule,
  type LoadedConfig,
  ManagementServerConfig,
  ServerConfig,
  SwitchConfig,
} from './modules/config/index.js';
import { ExtPluginModule } from './modules/ext-plugin/index.js';
import { HealthModule } from './modules/health/index.js';
import { hasLocalApi, LocalConfig, LocalModule, ManagementPortModule } from './modules/local/index.js';
import { ManagementModule } from './modules/management/index.js';
import { MetricsConfig, MetricsModule } from './modules/metrics/index.js';
import { NettyModule } from './modules/netty/index.js';
import { RegisterModule } from './modules/register/index.js';
import { RoutesFileModule } from './modules/routes-file/index.js';
import { GIVEN_PLUGINS } from './modules/routing/index.js';
import { type ClusterBus, RuntimeModule } from './modules/runtime/index.js';
import { SyncModule } from './modules/sync/index.js';
import { UpstreamCheckModule } from './modules/upstream-check/index.js';

export interface AppOptions {
  readonly config: LoadedConfig;
  readonly bus: ClusterBus;
  readonly plugins?: readonly Plugin[];
}

/** One process of the gateway. Each module asks the bus whether it is the primary, a worker, or both. */
@Module({})
export class AppModule {
  static forRoot({ config, bus, plugins = [] }: AppOptions): DynamicModule {
    const local = config.get(LocalConfig);
    const placement = config.get(ManagementServerConfig).placement(config.get(ServerConfig));
    return {
      module: AppModule,
      global: true,
      imports: [
        ConfigModule.forRoot(config),
        RuntimeModule.forRoot(bus),
        NettyModule,
        HealthModule,
        RoutesFileModule,
        SyncModule,
        ExtPluginModule,
        UpstreamCheckModule,
        RegisterModule,
        AlertModule,
        // A feature that is off is left out whole, so it has no controller to reach and observes no request.
        ...(hasLocalApi(local, config.get(SwitchConfig)) ? [LocalModule] : []),
        ...(config.get(MetricsConfig).enabled ? [MetricsModule] : []),
        ...(local.sha512Key === undefined ? [] : [ManagementModule]),
        ...(placement === 'mainPort' ? [] : [ManagementPortModule]),
      ],
      providers: [{ provide: GIVEN_PLUGINS, useValue: plugins }],
      exports: [GIVEN_PLUGINS],
    };
  }
}
