import { Module } from '@nestjs/common';
import { ConfigModule } from '../config/index.js';
import { HttpClientModule } from '../http-client/index.js';
import { RoutingModule } from '../routing/index.js';
import { Ejector } from './ejector.service.js';
import { EndpointHealth } from './endpoint-health.service.js';
import { Prober } from './prober.service.js';
import { RouteHealth } from './route-health.service.js';
import { UpstreamCheckConfig, UpstreamCheckExtras } from './upstream-check.config.js';
import { UpstreamStatus } from './upstream-status.service.js';

/** Takes unreachable upstreams out of rotation, by probes and by counting failed calls. */
@Module({
  imports: [ConfigModule.forFeature(UpstreamCheckConfig, UpstreamCheckExtras), HttpClientModule, RoutingModule],
  providers: [EndpointHealth, Ejector, Prober, UpstreamStatus, RouteHealth],
  exports: [UpstreamStatus, RouteHealth],
})
export class UpstreamCheckModule {}
