import { Module } from '@nestjs/common';
import { configProvider } from '../config/config.provider.js';
import { LoadedConfig } from '../config/loaded-config.js';
import { Log } from '../runtime/log.js';
import { createPooledClient } from './create-client.js';
import { HttpClientConfig, RibbonConfig, UpstreamLimitsConfig } from './http-client.config.js';
import { HttpClient } from './http-client.js';
import { PooledClient } from './pooled-client.js';

@Module({
  providers: [
    ...[HttpClientConfig, UpstreamLimitsConfig, RibbonConfig].map(configProvider),
    {
      provide: PooledClient,
      inject: [HttpClientConfig, UpstreamLimitsConfig, Log, LoadedConfig],
      useFactory: (config: HttpClientConfig, limits: UpstreamLimitsConfig, log: Log, loaded: LoadedConfig) =>
        createPooledClient(config, limits, log, (path) => loaded.resolvePath(path)),
    },
    { provide: HttpClient, useExisting: PooledClient },
  ],
  exports: [HttpClient, HttpClientConfig, RibbonConfig],
})
export class HttpClientModule {}
