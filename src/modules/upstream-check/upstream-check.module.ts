import { Module } from '@nestjs/common';
import { configProvider } from '../config/config.provider.js';
import { HttpClientModule } from '../http-client/http-client.module.js';
import { RoutingModule } from '../routing/routing.module.js';
import { Ejector } from './ejector.service.js';
import { EndpointHealth } from './endpoint-health.service.js';
import { Prober } from './prober.service.js';
import { UpstreamCheckConfig, UpstreamCheckExtras } from './upstream-check.config.js';
import { UpstreamStatus } from './upstream-status.service.js';

@Module({
  imports: [HttpClientModule, RoutingModule],
  providers: [
    ...[UpstreamCheckConfig, UpstreamCheckExtras].map(configProvider),
    EndpointHealth,
    Ejector,
    Prober,
    UpstreamStatus,
  ],
})
export class UpstreamCheckModule {}
