// Nest's types only, and the gateway on demand: importing 'yugate' for `definePlugin` loads neither.
import type { DynamicModule, ModuleMetadata, OnApplicationBootstrap, OnModuleDestroy, Provider } from '@nestjs/common';
import type { Plugin } from './core/plugin/plugin.js';

export interface YugateOptions {
  /** The path of `application.yml`. */
  readonly config: string;
  /** Dotted keys that win over the file, such as `server.port`. */
  readonly overrides?: Readonly<Record<string, unknown>>;
  /** Providers whose instances are plugins. */
  readonly plugins?: readonly Provider<Plugin>[];
  /** The modules that export what the plugins inject. */
  readonly imports?: ModuleMetadata['imports'];
}

/** The hosted gateway. It has a port and a Nest container of its own, so the host's pipes and guards never see it. */
export class YugateGateway implements OnApplicationBootstrap, OnModuleDestroy {
  private running: { readonly port: number; close(): Promise<void> } | undefined;

  constructor(
    private readonly options: YugateOptions,
    private readonly plugins: Plugin[],
  ) {}

  /** The bound port, while the gateway runs. */
  get port(): number | undefined {
    return this.running?.port;
  }

  async onApplicationBootstrap(): Promise<void> {
    // Importing the modules is what makes their settings known to the loader.
    await import('./app.module.js');
    const { loadConfig } = await import('./modules/config/load-config.js');
    const { startGateway } = await import('./gateway.js');
    const config = loadConfig({ file: this.options.config, overrides: this.options.overrides });
    this.running = await startGateway({ config, plugins: this.plugins, singleProcess: true });
  }

  /** The first of Nest's shutdown hooks: requests drain while what the plugins inject is still open. */
  async onModuleDestroy(): Promise<void> {
    const { running } = this;
    this.running = undefined;
    await running?.close();
  }
}

/** Runs the gateway inside a Nest application. */
export class YugateModule {
  static forRoot(options: YugateOptions): DynamicModule {
    const { imports = [], plugins = [] } = options;
    const gateway: Provider = {
      provide: YugateGateway,
      inject: plugins.map((provider) => ('provide' in provider ? provider.provide : provider)),
      useFactory: (...instances: Plugin[]) => new YugateGateway(options, instances),
    };
    return { module: YugateModule, imports, providers: [...plugins, gateway], exports: [YugateGateway] };
  }
}
