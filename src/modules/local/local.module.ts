import { type DynamicModule, Module } from '@nestjs/common';
import type { LoadedConfig } from '../config/loaded-config.js';
import { SwitchConfig } from '../filter/filter.config.js';
import { FilterModule } from '../filter/filter.module.js';
import { LocalConfig } from './local.config.js';
import { RoutingModule } from '../routing/routing.module.js';

@Module({})
export class LocalModule {
  /** While the API is off its controllers do not exist, so no other way into Nest's router can reach them. */
  static async forRoot(config: LoadedConfig): Promise<DynamicModule> {
    if (!config.get(LocalConfig).enabled || !config.get(SwitchConfig).local) return { module: LocalModule };
    const { LocalController } = await import('./local.controller.js');
    const { LocalRecords } = await import('./local-records.service.js');
    return {
      module: LocalModule,
      imports: [FilterModule, RoutingModule],
      controllers: [LocalController],
      providers: [LocalRecords],
    };
  }
}
