import { Inject, Injectable, type OnModuleDestroy, type OnModuleInit, Optional } from '@nestjs/common';
import type { Plugin } from '../../core/plugin/plugin.js';
import type { Scope } from '../../core/routing/generations.js';
import { builtInPlugins } from '../../plugins/built-in.js';
import { ClusterBus } from '../runtime/index.js';
import { PluginContexts } from './plugin-contexts.js';
import { Router } from './router.js';

/** The plugins of the application that embeds the gateway. */
export const GIVEN_PLUGINS = Symbol('GIVEN_PLUGINS');

/** Holds a worker's plugins: the built-in ones, those of an embedding application, and extensions. */
@Injectable()
export class PluginRegistry implements OnModuleInit, OnModuleDestroy {
  private readonly lives = new Map<string, Scope>();
  private started: Promise<void> | undefined;

  constructor(
    private readonly router: Router,
    private readonly contexts: PluginContexts,
    private readonly bus: ClusterBus,
    @Optional() @Inject(GIVEN_PLUGINS) private readonly given: readonly Plugin[] = [],
  ) {}

  onModuleInit(): Promise<void> {
    return (this.started ??= this.start());
  }

  async onModuleDestroy(): Promise<void> {
    await this.swap(Array.from(this.lives.keys(), (name) => [name, undefined]));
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
