import { Module } from '@nestjs/common';
import { configProvider } from '../config/config.provider.js';
import { LoadedConfig } from '../config/loaded-config.js';
import { RoutingModule } from '../routing/routing.module.js';
import { Log } from '../runtime/log.js';
import { createPooledClient, withWatchers } from './create-client.js';
import { Dialer } from './dial/dialer.js';
import { HttpClientConfig, RibbonConfig, UpstreamLimitsConfig } from './http-client.config.js';
import { HttpClient } from './http-client.js';
import { PoolUpkeep } from './pool-upkeep.service.js';
import { PooledClient } from './pooled-client.js';

@Module({
  imports: [RoutingModule],
  providers: [
    ...[HttpClientConfig, UpstreamLimitsConfig, RibbonConfig].map(configProvider),
    {
      provide: Dialer,
      inject: [HttpClientConfig, LoadedConfig],
      useFactory: (config: HttpClientConfig, loaded: LoadedConfig) =>
        new Dialer(config, (path) => loaded.resolvePath(path)),
    },
    {
      provide: PooledClient,
      inject: [HttpClientConfig, UpstreamLimitsConfig, Dialer, Log],
      useFactory: createPooledClient,
    },
    { provide: HttpClient, inject: [PooledClient, HttpClientConfig, Log], useFactory: withWatchers },
    PoolUpkeep,
  ],
  exports: [HttpClient, HttpClientConfig, RibbonConfig, Dialer],
})
export class HttpClientModule {}
