import { Module } from '@nestjs/common';
import { configProvider } from '../config/config.provider.js';
import { HttpClientModule } from '../http-client/http-client.module.js';
import { RoutingModule } from '../routing/routing.module.js';
import { FailureLog } from './failure-log.js';
import { ProxySettings } from './proxy-settings.js';
import { BodyLimitsConfig, DuplicateHeaderConfig, ErrorsConfig, ForwardingConfig } from './proxy.config.js';
import { RequestPipeline } from './request-pipeline.js';

const groups = [ErrorsConfig, ForwardingConfig, BodyLimitsConfig, DuplicateHeaderConfig];

@Module({
  imports: [RoutingModule, HttpClientModule],
  providers: [...groups.map(configProvider), ProxySettings, FailureLog, RequestPipeline],
  exports: [RequestPipeline],
})
export class ProxyModule {}
