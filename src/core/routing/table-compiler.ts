import { FILE_ORIGIN, type Problem } from '../model/changes.js';
import type { Plugin } from '../plugin/plugin.js';
import { EndpointRegistry } from '../upstream/endpoint-registry.js';
import { runAtOnce, type Work } from '../work.js';
import { Directory } from './directory.js';
import { Findings } from './findings.js';
import { Generations } from './generations.js';
import { type MissingPlugin, missingPlugin } from './missing-plugins.js';
import { type Delta, RecordIndex, Touched } from './record-index.js';
import { isCheck, type RouteTable, type Step } from './route-table.js';
import { type Accelerators, StepBuilder, type StepTools } from './step-builder.js';

export interface TableOptions {
  readonly endpoints?: EndpointRegistry;
  readonly generations?: Generations;
  readonly selector?: Accelerators;
  readonly rule?: Accelerators;
  /** `yugate.plugins.ignore`: what cannot run of these plugins is skipped instead of refusing requests. */
  readonly ignored?: readonly string[];
  /** `shenyu.plugins.<name>.enabled: false`. */
  readonly isRemoved?: (pluginName: string) => boolean;
}

export interface NotRunning extends Omit<MissingPlugin, 'standIn'> {
  readonly name: string;
}

export interface TableReport {
  readonly problems: Problem[];
  readonly notRunning: NotRunning[];
}

/** Whoever ignores the extension `auth.js` also means the plugin `auth` that it would have provided. */
const SCRIPT_ENDING = /\.[cm]?[jt]s$/;

/** By `order`, except that a proxy plugin waits for the last guard or limiter. */
function inRunningOrder(steps: Step[]): Step[] {
  steps.sort(
    (a, b) => a.order - b.order || a.plugin.order - b.plugin.order || (a.plugin.name < b.plugin.name ? -1 : 1),
  );
  const checked = steps.splice(0, steps.findLastIndex(({ plugin }) => isCheck(plugin)) + 1);
  const isProxy = ({ plugin }: Step) => plugin.role === 'proxy';
  return [...checked.filter((step) => !isProxy(step)), ...checked.filter(isProxy), ...steps];
}

/** Turns records and plugins into route tables. Each table shares with the last whatever did not change. */
export class TableCompiler {
  table: RouteTable = { steps: [], lastGuard: -1, directory: new Directory(), families: new Set() };
  private readonly plugins = new Map<string, Plugin>();
  private readonly missing = new Map<string, MissingPlugin>();
  private readonly builders = new Map<string, StepBuilder>();
  private readonly tools: StepTools;

  constructor(private readonly options: TableOptions = {}) {
    const {
      endpoints = new EndpointRegistry(),
      generations = new Generations(() => {}),
      selector = {},
      rule = {},
    } = options;
    const findings = { problems: new Findings(), warnings: new Findings() };
    const ignored = new Set(options.ignored);
    this.tools = { records: new RecordIndex(), endpoints, generations, selector, rule, ignored, ...findings };
  }

  apply(deltas: Iterable<Delta>): void {
    runAtOnce(this.applyInSteps(deltas));
  }

  /** `table` changes in the last step. No other change may begin before then. */
  *applyInSteps(deltas: Iterable<Delta>): Work {
    const touched = new Touched();
    for (const delta of deltas) {
      // A record that was set aside belongs to no route that could clear its problem.
      if (!delta.stored) this.tools.problems.clear(delta.group, delta.key);
      this.tools.records.apply(delta, touched);
      yield;
    }
    yield* this.rebuild(touched);
  }

  /** Adds or replaces plugins by name. Undefined removes one. */
  setPlugins(changes: Iterable<readonly [name: string, plugin: Plugin | undefined]>): void {
    const touched = new Touched();
    for (const [name, plugin] of changes) {
      if (plugin) this.plugins.set(name, plugin);
      else this.plugins.delete(name);
      touched.plugins.add(name);
    }
    runAtOnce(this.rebuild(touched));
  }

  report(): TableReport {
    const notRunning = Array.from(this.missing, ([name, { standIn: _, ...missing }]) => ({ name, ...missing }));
    return { problems: this.tools.problems.all(), notRunning };
  }

  warnings(): Problem[] {
    return this.tools.warnings.all();
  }

  private *rebuild(touched: Touched): Work {
    const before = [...this.builders.values()];
    for (const name of new Set([...touched.plugins, ...touched.selectors.owners()])) yield* this.update(name, touched);
    const directory = yield* this.directory(touched);
    for (const { upstreams } of before) upstreams?.releaseReplaced();

    const steps = inRunningOrder(
      Array.from(this.builders.values(), (builder) => builder.step()).filter(
        ({ plugin, selectors }) =>
          selectors.size > 0 || plugin.global || plugin.role === 'proxy' || 'onUnmatched' in plugin,
      ),
    );
    const proxies = [...this.plugins.values()].filter(({ role }) => role === 'proxy');
    this.table = {
      steps,
      lastGuard: steps.findLastIndex(({ plugin }) => plugin.role === 'guard'),
      directory,
      families: new Set(proxies.flatMap(({ rpcTypes }) => rpcTypes ?? [])),
    };
  }

  private *update(name: string, touched: Touched): Work {
    const plugin = this.runningAs(name);
    const builder = this.builders.get(name);
    if (builder && builder.plugin === plugin) {
      if (touched.plugins.has(name)) builder.updateConfig();
      if (touched.selectors.has(name)) yield* builder.updateRoutes(touched.selectors.of(name), touched.rules);
      return;
    }
    if (builder) yield* builder.close();
    if (!plugin) return void this.builders.delete(name);
    const fresh = new StepBuilder(plugin, this.tools);
    this.builders.set(name, fresh);
    yield* fresh.updateRoutes(this.tools.records.selectorsOfPlugin.of(name), touched.rules);
  }

  /** The plugin that belongs in the chain under this name, if any. */
  private runningAs(name: string): Plugin | undefined {
    const { records, ignored } = this.tools;
    const { record, origin } = records.of('PLUGIN').get(name) ?? {};
    const plugin = this.plugins.get(name);
    const known = this.missing.get(name);
    this.missing.delete(name);
    if (this.options.isRemoved?.(name) || !(record?.enabled ?? plugin?.global)) return undefined;
    if (plugin) return plugin;
    const missing = missingPlugin(name, {
      hasJar: record?.hasJar === true,
      hasSelectors: records.selectorsOfPlugin.has(name),
      isIgnored: [...ignored].some((entry) => entry.replace(SCRIPT_ENDING, '') === name) || ignored.has(name),
      isInFile: origin === FILE_ORIGIN,
    });
    if (!missing) return undefined;
    // The same stand-in keeps its compiled records.
    const standIn = (known?.awaited === missing.awaited && known?.standIn) || missing.standIn;
    this.missing.set(name, { ...missing, standIn });
    return standIn;
  }

  private *directory({ apps, metadata }: Touched): Work<Directory> {
    const { directory } = this.table;
    if (!apps && metadata.size === 0) return directory;
    const { records } = this.tools;
    return yield* directory.edited(
      apps ? new Map(Array.from(records.of('APP_AUTH'), ([key, { record }]) => [key, record])) : directory.apps,
      new Map(Array.from(metadata, (id) => [id, records.of('META_DATA').get(id)])),
    );
  }
}
