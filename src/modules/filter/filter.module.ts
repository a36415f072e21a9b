import { Module } from '@nestjs/common';
import { BasePath } from '../../core/paths/base-path.js';
import { ConfigModule, ManagementServerConfig, ServerConfig, SwitchConfig } from '../config/index.js';
import { HealthConfig } from '../health/index.js';
import { LocalConfig, LocalKeyModule } from '../local/index.js';
import { BasePathMiddleware } from './base-path.middleware.js';
import { CompressionMiddleware } from './compression.middleware.js';
import { CrossConfig } from './cross.config.js';
import { CrossMiddleware } from './cross.middleware.js';
import { ExcludeMiddleware } from './exclude.middleware.js';
import { FallbackMiddleware } from './fallback.middleware.js';
import { FileSizeMiddleware } from './file-size.middleware.js';
import { BasePathConfig, ExcludeConfig, FallbackConfig, FileConfig } from './filter.config.js';
import { HealthMiddleware } from './health.middleware.js';
import { ManagementPortMiddleware } from './management-port.middleware.js';
import { OwnPathsMiddleware } from './own-paths.middleware.js';

const middleware = [
  BasePathMiddleware,
  CompressionMiddleware,
  CrossMiddleware,
  ExcludeMiddleware,
  FallbackMiddleware,
  FileSizeMiddleware,
  HealthMiddleware,
  ManagementPortMiddleware,
  OwnPathsMiddleware,
];

/** ShenYu's web filters, each as a middleware class. `proxy/middleware.ts` gives their order. */
@Module({
  imports: [
    ConfigModule.forFeature(
      BasePathConfig,
      CrossConfig,
      ExcludeConfig,
      FallbackConfig,
      FileConfig,
      HealthConfig,
      LocalConfig,
      ManagementServerConfig,
      ServerConfig,
      SwitchConfig,
    ),
    LocalKeyModule,
  ],
  providers: [
    {
      provide: BasePath,
      inject: [BasePathConfig],
      useFactory: ({ basePath }: BasePathConfig) => new BasePath(basePath),
    },
    ...middleware,
  ],
  exports: [BasePath, ...middleware],
})
export class FilterModule {}
