import { type DynamicModule, Module } from '@nestjs/common';
import { ConfigModule as NestConfigModule } from '@nestjs/config';
import { configTree } from './config-tree.js';
import { LoadedConfig } from './loaded-config.js';

/** Provides `LoadedConfig`, and a `ConfigService` that holds the bound values. */
@Module({})
export class ConfigModule {
  static forRoot(config: LoadedConfig): DynamicModule {
    // The loader has read the environment by Spring's rules, so Nest leaves it, and any .env file, alone.
    const host = NestConfigModule.forRoot({
      load: [() => configTree(config)],
      ignoreEnvFile: true,
      skipProcessEnv: true,
      validatePredefined: false,
    });
    return {
      module: ConfigModule,
      global: true,
      imports: [host],
      providers: [{ provide: LoadedConfig, useValue: config }],
      exports: [LoadedConfig, NestConfigModule],
    };
  }
}
