import { Module } from '@nestjs/common';
import { ConfigContext, ConfigModule } from '../config/index.js';
import { RoutingModule } from '../routing/index.js';
import { Log } from '../runtime/index.js';
import { createPooledClient, withWatchers } from './create-client.js';
import { Dialer } from './dial/dialer.js';
import { HttpClientConfig, RibbonConfig, UpstreamLimitsConfig, WebsocketConfig } from './http-client.config.js';
import { HttpClient } from './http-client.js';
import { PoolUpkeep } from './pool-upkeep.service.js';
import { PooledClient } from './pooled-client.js';

/** The client that calls upstreams: its dialer, its pools and the two strategies. */
@Module({
  imports: [
    ConfigModule.forFeature(HttpClientConfig, UpstreamLimitsConfig, RibbonConfig, WebsocketConfig),
    RoutingModule,
  ],
  providers: [
    {
      provide: Dialer,
      inject: [HttpClientConfig, ConfigContext],
      useFactory: (config: HttpClientConfig, context: ConfigContext) =>
        new Dialer(config, (path) => context.resolvePath(path)),
    },
    {
      provide: PooledClient,
      inject: [HttpClientConfig, UpstreamLimitsConfig, Dialer, Log],
      useFactory: createPooledClient,
    },
    { provide: HttpClient, inject: [PooledClient, HttpClientConfig, Log], useFactory: withWatchers },
    PoolUpkeep,
  ],
  exports: [HttpClient, Dialer],
})
export class HttpClientModule {}
