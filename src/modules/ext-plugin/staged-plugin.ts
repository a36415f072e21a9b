import type { Plugin } from '../../core/plugin/plugin.js';
import type { PluginRegistry } from '../routing/index.js';

export interface StagedPlugin {
  /** Puts it in the chain. */
  commit(): Promise<void>;
  /** Disposes of it, and leaves the chain as it was. */
  abort(): Promise<void>;
}

/** Runs a plugin's `setup` and holds the registry just before the swap. It rejects if `setup` throws. */
export function stage(registry: PluginRegistry, plugin: Plugin): Promise<StagedPlugin> {
  return new Promise((resolve, reject) => {
    const registered: Promise<void> = registry.register({
      ...plugin,
      async setup(context) {
        await plugin.setup?.(context);
        const isWanted = await new Promise<boolean>((decide) =>
          resolve({
            commit: () => (decide(true), registered),
            abort: () => (decide(false), registered.catch(() => {})),
          }),
        );
        if (isWanted) return;
        await plugin.dispose?.();
        throw new Error('another worker could not load it');
      },
    });
    registered.catch(reject);
  });
}
