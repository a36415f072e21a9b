// The gateway itself is imported only when it starts, so that importing 'yugate' for `definePlugin` stays cheap.
import type { OnApplicationBootstrap, OnModuleDestroy } from '@nestjs/common';
import { standardOutput } from './common/process/standard-output.js';
import type { Plugin } from './core/plugin/plugin.js';
import type { Gateway } from './gateway.js';
import { assertOneNest } from './nest-version.js';

export interface YugateSettings {
  /** The path of `application.yml`. */
  readonly config: string;
  /** Dotted keys that win over the file, such as `server.port`. */
  readonly overrides?: Readonly<Record<string, unknown>>;
}

/** The hosted gateway. It has a port and a Nest container of its own, so the host's pipes and guards never see it. */
export class YugateGateway implements OnApplicationBootstrap, OnModuleDestroy {
  private running: Gateway | undefined;

  constructor(
    private readonly settings: YugateSettings,
    private readonly plugins: Plugin[],
  ) {}

  /** The bound port, while the gateway runs. */
  get port(): number | undefined {
    return this.running?.port;
  }

  /** The bound management port, while the gateway runs with a `management.server.port` of its own. */
  get managementPort(): number | undefined {
    return this.running?.managementPort;
  }

  /** Does what SIGHUP does to the command. The host's signals are its own, so it may call this from its handler. */
  async reload(): Promise<void> {
    await this.running?.reload();
  }

  async onApplicationBootstrap(): Promise<void> {
    assertOneNest();
    // Importing the modules is what makes their settings known to the loader.
    const { startGateway } = await import('./gateway.js');
    const { loadConfig } = await import('./modules/config/index.js');
    const config = loadConfig({ file: this.settings.config, overrides: this.settings.overrides });
    this.running = await startGateway({ config, plugins: this.plugins, singleProcess: true });
  }

  /** This is the first of Nest's shutdown hooks, so requests drain while what the plugins inject is still open. */
  async onModuleDestroy(): Promise<void> {
    const { running } = this;
    this.running = undefined;
    await running?.close();
    // After its shutdown hooks, Nest ends the process with the signal that it got.
    await standardOutput.flushed();
  }
}
