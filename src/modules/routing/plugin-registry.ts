import { Inject, Injectable, type OnModuleDestroy, type OnModuleInit, Optional } from '@nestjs/common';
import { withTimeout } from '../../common/timeout.js';
import type { Plugin } from '../../core/plugin/plugin.js';
import type { Scope } from '../../core/routing/generations.js';
import { builtInPlugins } from '../../plugins/built-in.js';
import { ClusterBus, Log, SHUTDOWN_MS } from '../runtime/index.js';
import { PluginContexts } from './plugin-contexts.js';
import { Router } from './router.js';

/** The plugins of the application that embeds the gateway. */
export const GIVEN_PLUGINS = Symbol('GIVEN_PLUGINS');

/** Holds a worker's plugins: the built-in ones, those of an embedding application, and extensions. */
@Injectable()
export class PluginRegistry implements OnModuleInit, OnModuleDestroy {
  /** The gateway is stopping, so it is the drain that limits how long a `dispose` may take. */
  isStopping = false;
  private readonly lives = new Map<string, Scope>();
  private started: Promise<void> | undefined;

  constructor(
    private readonly router: Router,
    private readonly contexts: PluginContexts,
    private readonly bus: ClusterBus,
    private readonly log: Log,
    @Optional() @Inject(GIVEN_PLUGINS) private readonly given: readonly Plugin[] = [],
  ) {}

  onModuleInit(): Promise<void> {
    return (this.started ??= this.start());
  }

  /** After a drain nothing is left for this to do. It is for a start that failed. */
  onModuleDestroy(): Promise<void> {
    return this.disposeOfAll(SHUTDOWN_MS);
  }

  /** Also waits for plugins that were replaced earlier and are still being disposed of. */
  async disposeOfAll(limitMs: number): Promise<void> {
    const { generations } = this.router;
    this.isStopping = true;
    void this.swap(Array.from(this.lives.keys(), (name) => [name, undefined]));
    await withTimeout(generations.allReleased(), limitMs, () => {
      for (const { id } of generations.abandon()) {
        this.log.warn("abandoned a plugin's dispose at the end of the drain", { id, waitedMs: Math.round(limitMs) });
      }
    });
  }

  has(name: string): boolean {
    return this.lives.has(name);
  }

  /** Replaces any plugin of its name, which is disposed of once its requests end. If `setup` throws, nothing changes. */
  async register(plugin: Plugin): Promise<void> {
    await this.onModuleInit();
    await plugin.setup?.(this.contexts.for(plugin.name));
    this.change(plugin.name, plugin);
  }

  async unregister(name: string): Promise<void> {
    await this.onModuleInit();
    this.change(name, undefined);
  }

  private async start(): Promise<void> {
    if (!this.bus.isWorker) return;
    const plugins = new Map([...builtInPlugins(), ...this.given].map((plugin) => [plugin.name, plugin]));
    for (const [name, plugin] of plugins) await plugin.setup?.(this.contexts.for(name));
    await this.swap([...plugins]);
    this.router.tellPrimary();
  }

  private change(name: string, plugin: Plugin | undefined): void {
    void this.swap([[name, plugin]]);
    this.router.tellPrimary();
  }

  private swap(changes: (readonly [string, Plugin | undefined])[]): Promise<unknown> {
    const { generations } = this.router;
    const retired = changes.flatMap(([name]) => this.lives.get(name) ?? []);
    for (const [name, plugin] of changes) {
      this.lives.delete(name);
      if (!plugin) continue;
      const life = generations.open(name);
      life.onRelease(() => plugin.dispose?.());
      this.lives.set(name, life);
    }
    return this.router.setPlugins(changes, retired);
  }
}
