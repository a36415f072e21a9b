// Only Nest's types are imported, so that importing 'yugate' for `definePlugin` does not load Nest.
import type { DynamicModule, FactoryProvider, ModuleMetadata, Provider } from '@nestjs/common';
import type { Plugin } from './core/plugin/plugin.js';
import { YugateGateway, type YugateSettings } from './yugate-gateway.js';

interface YugatePlugins {
  /** Plugins, or providers whose instances are plugins. */
  readonly plugins?: readonly (Provider<Plugin> | Plugin)[];
  /** The modules that export what the plugins, or `useFactory`, inject. */
  readonly imports?: ModuleMetadata['imports'];
}

export interface YugateOptions extends YugateSettings, YugatePlugins {}

export interface YugateAsyncOptions
  extends YugatePlugins, Pick<FactoryProvider<YugateSettings>, 'inject' | 'useFactory'> {}

const SETTINGS = Symbol('YugateSettings');

const providerOf = (plugin: Provider<Plugin> | Plugin): Provider<Plugin> =>
  typeof plugin === 'function' || 'provide' in plugin ? plugin : { provide: Symbol(plugin.name), useValue: plugin };

/** Runs the gateway inside a Nest application. It changes nothing global: no logger, signal handler or V8 flag. */
export class YugateModule {
  static forRoot({ imports, plugins, ...settings }: YugateOptions): DynamicModule {
    return YugateModule.forRootAsync({ imports, plugins, useFactory: () => settings });
  }

  /** For settings that come from the application's own providers, such as its `ConfigService`. */
  static forRootAsync({ imports = [], plugins = [], inject, useFactory }: YugateAsyncOptions): DynamicModule {
    const pluginProviders = plugins.map(providerOf);
    const gateway: Provider = {
      provide: YugateGateway,
      inject: [SETTINGS, ...pluginProviders.map((provider) => ('provide' in provider ? provider.provide : provider))],
      useFactory: (settings: YugateSettings, ...instances: Plugin[]) => new YugateGateway(settings, instances),
    };
    return {
      module: YugateModule,
      imports,
      providers: [{ provide: SETTINGS, inject, useFactory }, ...pluginProviders, gateway],
      exports: [YugateGateway],
    };
  }
}
