import { type DynamicModule, Module } from '@nestjs/common';
import type { LoadedConfig } from '../config/loaded-config.js';

@Module({})
export class LocalModule {
  static forRoot(_config: LoadedConfig): DynamicModule | Promise<DynamicModule> {
    return { module: LocalModule };
  }
}
