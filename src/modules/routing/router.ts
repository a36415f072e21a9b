import { Injectable } from '@nestjs/common';
import { unpack } from '../../common/packed-list.js';
import { messageOf } from '../../core/errors/gateway-error.js';
import type { Plugin } from '../../core/plugin/plugin.js';
import { Generations, type Scope } from '../../core/routing/generations.js';
import type { Delta } from '../../core/routing/record-index.js';
import type { RouteTable } from '../../core/routing/route-table.js';
import { TableCompiler, type TableReport } from '../../core/routing/table-compiler.js';
import { type Work, WorkQueue } from '../../core/work.js';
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
  private readonly swaps = new WorkQueue();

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
    bus.onWorker(DELTAS, (deltas) => this.swaps.run(this.swap(Array.isArray(deltas) ? deltas : unpack(deltas))));
  }

  get table(): RouteTable {
    return this.compiler.table;
  }

  /** One swap. Undefined removes a plugin. Resolves when what no request holds has been released. */
  setPlugins(
    changes: Iterable<readonly [name: string, plugin: Plugin | undefined]>,
    retired: readonly Scope[],
  ): Promise<unknown> {
    this.swaps.finish();
    this.compiler.setPlugins(changes);
    // After their records, so that a plugin is disposed of last.
    for (const life of retired) this.generations.retire(life);
    return this.generations.advance();
  }

  tellPrimary(): void {
    this.bus.tellPrimary(REPORT, this.compiler.report());
  }

  /** Requests are served from the old table until the last step. */
  private *swap(deltas: Iterable<Delta>): Work<TableReport> {
    yield* this.compiler.applyInSteps(deltas);
    void this.generations.advance();
    return this.compiler.report();
  }
}
