import { Injectable } from '@nestjs/common';
import { messageOf } from '../../core/errors/gateway-error.js';
import type { Plugin } from '../../core/plugin/plugin.js';
import { Generations, type Scope } from '../../core/routing/generations.js';
import type { RouteTable } from '../../core/routing/route-table.js';
import { TableCompiler } from '../../core/routing/table-compiler.js';
import { MatchAccelerators } from '../cache/index.js';
import { ClusterBus, Log } from '../runtime/index.js';
import { DELTAS, REPORT } from './routing-topics.js';
import { IgnoredPluginsConfig, pluginOptions, PluginSwitchesConfig } from './routing.config.js';
import { UpstreamRegistry } from './upstream-registry.js';

/** In each worker: the current route table. A request holds a lease from `generations` for as long as it uses one. */
@Injectable()
export class Router {
  readonly generations: Generations;
  private readonly compiler: TableCompiler;

  constructor(
    private readonly bus: ClusterBus,
    endpoints: UpstreamRegistry,
    accelerators: MatchAccelerators,
    switches: PluginSwitchesConfig,
    ignored: IgnoredPluginsConfig,
    log: Log,
  ) {
    const generations = (this.generations = new Generations(({ id }, error) =>
      log.error('a plugin failed to clean up', { id, error: messageOf(error) }),
    ));
    const { selector, rule } = accelerators;
    this.compiler = new TableCompiler({ endpoints, generations, selector, rule, ...pluginOptions(switches, ignored) });
    bus.onWorker(DELTAS, (deltas) => {
      this.compiler.apply(deltas);
      void generations.advance();
      return this.compiler.report();
    });
  }

  get table(): RouteTable {
    return this.compiler.table;
  }

  /** One swap. Undefined removes a plugin. Resolves when what no request holds has been released. */
  setPlugins(
    changes: Iterable<readonly [name: string, plugin: Plugin | undefined]>,
    retired: readonly Scope[],
  ): Promise<unknown> {
    this.compiler.setPlugins(changes);
    // After their records, so that a plugin is disposed of last.
    for (const life of retired) this.generations.retire(life);
    return this.generations.advance();
  }

  tellPrimary(): void {
    this.bus.tellPrimary(REPORT, this.compiler.report());
  }
}
