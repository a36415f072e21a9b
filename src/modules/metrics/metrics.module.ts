import { Module } from '@nestjs/common';
import { CacheModule } from '../cache/index.js';
import { ConfigModule } from '../config/index.js';
import { HttpClientModule } from '../http-client/index.js';
import { ProxyModule } from '../proxy/index.js';
import { RoutingModule } from '../routing/index.js';
import { Measurements } from './measurements.service.js';
import { MetricsListener } from './metrics-listener.service.js';
import { MetricsConfig, MetricsLimitsConfig } from './metrics.config.js';
import { SeriesRecorder } from './series/series-recorder.service.js';
import { SeriesStore } from './series/series-store.service.js';
import { TrafficModule } from './traffic/traffic.module.js';

/** Counts in every process, sums on the primary, and serves the sums to Prometheus on a port of its own. */
@Module({
  imports: [
    ConfigModule.forFeature(MetricsConfig, MetricsLimitsConfig),
    TrafficModule,
    ProxyModule,
    RoutingModule,
    CacheModule,
    HttpClientModule,
  ],
  providers: [SeriesRecorder, SeriesStore, Measurements, MetricsListener],
})
export class MetricsModule {}
