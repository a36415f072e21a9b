import { Module } from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import { ConfigModule, SwitchConfig } from '../config/index.js';
import { FilterModule } from '../filter/index.js';
import { HttpClientConfig, HttpClientModule } from '../http-client/index.js';
import { RoutingModule } from '../routing/index.js';
import { BufferBudget } from './buffers/buffer-budget.js';
import { BufferStatus } from './buffers/buffer-status.service.js';
import { FailureLog } from './failure-log.js';
import { enabledMiddleware, MIDDLEWARE } from './middleware.js';
import { FallbackController } from './own-endpoints/fallback.controller.js';
import { OwnErrorsFilter } from './own-endpoints/own-errors.filter.js';
import { PluginChainMiddleware } from './plugin-chain.middleware.js';
import { ProxySettings } from './proxy-settings.js';
import {
  BodyLimitsConfig,
  DuplicateHeaderConfig,
  ErrorsConfig,
  ForwardingConfig,
  RetryConfig,
} from './proxy.config.js';
import { RequestPipeline } from './request-pipeline.js';

/** Takes a request through the middleware to an upstream, and its response back to the client. */
@Module({
  imports: [
    ConfigModule.forFeature(
      ErrorsConfig,
      ForwardingConfig,
      BodyLimitsConfig,
      RetryConfig,
      DuplicateHeaderConfig,
      HttpClientConfig,
      SwitchConfig,
    ),
    FilterModule,
    RoutingModule,
    HttpClientModule,
  ],
  controllers: [FallbackController],
  providers: [
    PluginChainMiddleware,
    enabledMiddleware(MIDDLEWARE),
    {
      provide: BufferBudget,
      inject: [BodyLimitsConfig],
      useFactory: (limits: BodyLimitsConfig) => new BufferBudget(limits.budgetBytes(), limits.bufferGraceMs),
    },
    BufferStatus,
    ProxySettings,
    FailureLog,
    RequestPipeline,
    { provide: APP_FILTER, useClass: OwnErrorsFilter },
  ],
  exports: [RequestPipeline],
})
export class ProxyModule {}
