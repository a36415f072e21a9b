import { type DynamicModule, Module } from '@nestjs/common';
import type { LoadedConfig } from '../config/loaded-config.js';
import { ExplainController } from './explain/explain.controller.js';
import { Explainer } from './explain/explainer.service.js';
import { FilterModule } from '../filter/filter.module.js';
import { LocalConfig } from '../local/local.config.js';
import { TrafficModule } from '../metrics/traffic/traffic.module.js';
import { ProxyModule } from '../proxy/proxy.module.js';
import { RoutingModule } from '../routing/routing.module.js';
import { ConsoleApiController } from './console/console-api.controller.js';
import { ConsoleViews } from './console/console-views.service.js';
import { CacheDumps } from './dumps/cache-dumps.service.js';
import { DumpsController } from './dumps/dumps.controller.js';
import { RecordDumps } from './dumps/record-dumps.service.js';
import { PageController } from './console/page.controller.js';

/** The console, explain and ShenYu's dumps. Without a local key nobody could call them, so they are left out. */
@Module({})
export class ConsoleModule {
  static forRoot(config: LoadedConfig): DynamicModule {
    if (config.get(LocalConfig).sha512Key === undefined) return { module: ConsoleModule };
    return {
      module: ConsoleModule,
      imports: [FilterModule, ProxyModule, RoutingModule, TrafficModule],
      controllers: [PageController, ConsoleApiController, DumpsController, ExplainController],
      providers: [ConsoleViews, RecordDumps, CacheDumps, Explainer],
    };
  }
}
