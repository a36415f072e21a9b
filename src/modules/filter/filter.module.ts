import { Module } from '@nestjs/common';
import { ConfigModule, ServerConfig, SwitchConfig } from '../config/index.js';
import { HealthConfig } from '../health/index.js';
import { LocalConfig, LocalKeyModule } from '../local/index.js';
import { CompressionMiddleware } from './compression.middleware.js';
import { CrossConfig } from './cross.config.js';
import { CrossMiddleware } from './cross.middleware.js';
import { ExcludeMiddleware } from './exclude.middleware.js';
import { FallbackMiddleware } from './fallback.middleware.js';
import { FileSizeMiddleware } from './file-size.middleware.js';
import { ExcludeConfig, FallbackConfig, FileConfig } from './filter.config.js';
import { HealthMiddleware } from './health.middleware.js';
import { OwnPathsMiddleware } from './own-paths.middleware.js';

const middleware = [
  CompressionMiddleware,
  CrossMiddleware,
  ExcludeMiddleware,
  FallbackMiddleware,
  FileSizeMiddleware,
  HealthMiddleware,
  OwnPathsMiddleware,
];

/** ShenYu's web filters, each as a middleware class. `proxy/middleware.ts` gives their order. */
@Module({
  imports: [
    ConfigModule.forFeature(
      CrossConfig,
      ExcludeConfig,
      FallbackConfig,
      FileConfig,
      HealthConfig,
      LocalConfig,
      ServerConfig,
      SwitchConfig,
    ),
    LocalKeyModule,
  ],
  providers: middleware,
  exports: middleware,
})
export class FilterModule {}
