import { type DynamicModule, Module } from '@nestjs/common';
import { getConfigToken, ConfigModule as NestConfigModule, registerAs } from '@nestjs/config';
import { ConfigContext } from './config-context.js';
import { type ConfigClass, configGroups } from './decorators.js';
import type { LoadedConfig } from './loaded-config.js';

@Module({})
class ConfigFeatureModule {}

/** Carries the loader's validated groups to the services: each group is a namespace of `@nestjs/config`. */
@Module({})
export class ConfigModule {
  static forRoot(config: LoadedConfig): DynamicModule {
    const namespaces = NestConfigModule.forRoot({
      load: configGroups().map(({ of }) => registerAs(of.name, () => config.get(of))),
      // The loader has read the environment by Spring's rules, so Nest leaves it, and any .env file, alone.
      ignoreEnvFile: true,
      skipProcessEnv: true,
      validatePredefined: false,
    });
    return {
      module: ConfigModule,
      global: true,
      imports: [namespaces],
      providers: [{ provide: ConfigContext, useValue: config }],
      exports: [ConfigContext, NestConfigModule],
    };
  }

  /** Lets the importing module inject these groups by their classes. */
  static forFeature(...groups: ConfigClass[]): DynamicModule {
    return {
      module: ConfigFeatureModule,
      providers: groups.map((group) => ({ provide: group, useExisting: getConfigToken(group.name) })),
      exports: groups,
    };
  }
}
