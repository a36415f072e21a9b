import { type DynamicModule, Module } from '@nestjs/common';
import { CacheModule } from '../cache/cache.module.js';
import { configProvider } from '../config/config.provider.js';
import type { LoadedConfig } from '../config/loaded-config.js';
import { HttpClientModule } from '../http-client/http-client.module.js';
import { ProxyModule } from '../proxy/proxy.module.js';
import { RoutingModule } from '../routing/routing.module.js';
import { MetricsListener } from './exporter/metrics-listener.service.js';
import { Scraper } from './exporter/scraper.service.js';
import { MetricsConfig, MetricsLimitsConfig } from './metrics.config.js';
import { SeriesRecorder } from './series/series-recorder.service.js';
import { SeriesStore } from './series/series-store.service.js';
import { TrafficModule } from './traffic/traffic.module.js';

@Module({ providers: [configProvider(MetricsConfig), configProvider(MetricsLimitsConfig)] })
export class MetricsModule {
  static forRoot(config: LoadedConfig): DynamicModule {
    if (!config.get(MetricsConfig).enabled) return { module: MetricsModule };
    return {
      module: MetricsModule,
      imports: [TrafficModule, ProxyModule, RoutingModule, CacheModule, HttpClientModule],
      providers: [SeriesRecorder, SeriesStore, Scraper, MetricsListener],
    };
  }
}
