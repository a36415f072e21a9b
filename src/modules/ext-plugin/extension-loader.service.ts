import { Injectable } from '@nestjs/common';
import { type Bundle, evaluate } from '../../common/threads/bundle.js';
import { retire, share } from '../../common/threads/shared-bundle.js';
import type { Plugin } from '../../core/plugin/plugin.js';
import { PluginRegistry } from '../routing/index.js';
import { SharedPool } from '../task-pool/index.js';
import { BlockingScheduler } from './blocking/blocking-scheduler.service.js';
import { ExtensionLimitsConfig } from './ext-plugin.config.js';
import { flatExports, pluginOf } from './plugin-shape.js';
import { runExtensionCode } from './run-extension-code.js';

/** Turns a bundle into a plugin that is ready for the registry. */
@Injectable()
export class ExtensionLoader {
  constructor(
    private readonly limits: ExtensionLimitsConfig,
    private readonly pool: SharedPool,
    private readonly scheduler: BlockingScheduler,
    private readonly registry: PluginRegistry,
  ) {}

  /** Runs the bundle's top-level code. Undefined for a helper file. */
  async load(bundle: Bundle): Promise<Plugin | undefined> {
    const { loadTimeoutMs } = this.limits;
    const exports = await runExtensionCode('its top-level code', loadTimeoutMs, () => evaluate(bundle));
    const own = await runExtensionCode('its constructor', loadTimeoutMs, () => pluginOf(exports));
    if (!own) return undefined;

    const shared = share(bundle);
    this.pool.offer(shared, flatExports(exports));
    const plugin = own.blocking ? this.scheduler.offLoop(own, shared) : own;
    return {
      ...plugin,
      setup: (context) => runExtensionCode('its setup', loadTimeoutMs, () => plugin.setup?.(context)),
      dispose: () => retire(shared).then(() => this.dispose(plugin)),
    };
  }

  private async dispose(plugin: Plugin): Promise<void> {
    let disposal: Promise<void> | undefined;
    try {
      await runExtensionCode(
        'its dispose',
        this.limits.loadTimeoutMs,
        () => (disposal = Promise.resolve(plugin.dispose?.())),
      );
    } catch (error) {
      if (!disposal || !this.registry.isStopping) throw error;
      await disposal;
    }
  }
}
