import { type DynamicModule, Module } from '@nestjs/common';
import { LoadedConfig } from './loaded-config.js';

@Module({})
export class ConfigModule {
  static forRoot(config: LoadedConfig): DynamicModule {
    const providers = [{ provide: LoadedConfig, useValue: config }];
    return { module: ConfigModule, global: true, providers, exports: [LoadedConfig] };
  }
}
