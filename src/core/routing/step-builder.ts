import type { MatchCache } from '../matching/match-cache.js';
import { Matcher } from '../matching/matcher.js';
import type { TrieBudget } from '../matching/trie-budget.js';
import type { PluginData } from '../model/records.js';
import type { Plugin } from '../plugin/plugin.js';
import type { EndpointRegistry } from '../upstream/endpoint-registry.js';
import type { Work } from '../work.js';
import type { IdSets } from './id-sets.js';
import { RecordCompiler, type Workshop } from './record-compiler.js';
import type { RecordIndex } from './record-index.js';
import { type Compiled, isCheck, type Route, type RuleEntry, type SelectorEntry, type Step } from './route-table.js';
import { RouteUpstreams } from './route-upstreams.js';

/** Just ahead of the proxy plugins. */
const LAST_BEFORE_PROXY = 199.5;

/** The L1 cache and the trie of selectors, or of rules. What is absent is off. */
export interface Accelerators {
  readonly newCache?: () => MatchCache;
  readonly tries?: TrieBudget;
}

export interface StepTools extends Workshop {
  readonly records: RecordIndex;
  readonly endpoints: EndpointRegistry;
  readonly selector: Accelerators;
  readonly rule: Accelerators;
}

/** Keeps one running plugin's step up to date, compiling only the records that it is told of. */
export class StepBuilder {
  readonly upstreams: RouteUpstreams | undefined;
  private readonly compiler: RecordCompiler;
  private readonly selectorCache: MatchCache | undefined;
  private readonly ruleCache: MatchCache | undefined;
  private readonly noRules: Matcher<RuleEntry>;
  private config: Compiled<PluginData>;
  private selectors: Matcher<SelectorEntry>;
  private routes = new Map<string, Route>();
  private routesVersion = 0;

  constructor(
    readonly plugin: Plugin,
    private readonly tools: StepTools,
  ) {
    const { upstreamProtocol: protocol, name } = plugin;
    this.upstreams = protocol === undefined ? undefined : new RouteUpstreams(protocol, tools.endpoints, tools.problems);
    this.compiler = new RecordCompiler(plugin, tools);
    this.selectorCache = tools.selector.newCache?.();
    this.ruleCache = tools.rule.newCache?.();
    this.noRules = new Matcher(tools.rule.tries);
    this.selectors = new Matcher(tools.selector.tries);
    this.config = this.compiler.config(tools.records.of('PLUGIN').get(name));
  }

  step(): Step {
    const { plugin, config, selectors, routes, routesVersion, selectorCache, ruleCache } = this;
    const sort = this.tools.records.of('PLUGIN').get(plugin.name)?.record.sort ?? plugin.order;
    const order = isCheck(plugin) ? Math.min(sort, LAST_BEFORE_PROXY) : sort;
    const none = { selector: undefined, rule: undefined, selectorData: undefined, ruleData: undefined };
    const globalMatch = plugin.global ? { config: config.value, ...none, upstreams: undefined } : undefined;
    return { plugin, order, config, selectors, routes, routesVersion, selectorCache, ruleCache, globalMatch };
  }

  updateConfig(): void {
    this.config = this.compiler.config(this.tools.records.of('PLUGIN').get(this.plugin.name), this.config);
  }

  *updateRoutes(selectorIds: Iterable<string>, touchedRules: IdSets): Work {
    if (this.plugin.global) return;
    const routes = new Map(this.routes);
    const changes = new Map<string, SelectorEntry | undefined>();
    for (const id of selectorIds) {
      const old = routes.get(id);
      const route = yield* this.route(id, old, touchedRules.of(id));
      if (route) routes.set(id, route);
      else routes.delete(id);
      if (route?.selector !== old?.selector) changes.set(id, route?.selector);
      yield;
    }
    this.routes = routes;
    this.routesVersion++;
    this.selectors = yield* this.selectors.edited(changes);
  }

  /** The plugin has left the chain. */
  *close(): Work {
    const { records } = this.tools;
    this.compiler.forget('PLUGIN', this.plugin.name, this.config);
    for (const id of records.selectorsOfPlugin.of(this.plugin.name)) this.compiler.forget('SELECTOR', id, undefined);
    for (const [id, route] of this.routes) {
      this.compiler.forget('SELECTOR', id, route.selector);
      this.dropRules(id, route);
      this.upstreams?.remove(id);
      yield;
    }
    this.selectors.retire();
  }

  private *route(id: string, old: Route | undefined, touchedRules: Iterable<string>): Work<Route | undefined> {
    const { records } = this.tools;
    const stored = records.of('SELECTOR').get(id);
    const isWanted = stored?.record.enabled === true && stored.record.pluginName === this.plugin.name;
    if (!isWanted) this.compiler.forget('SELECTOR', id, old?.selector);
    const selector = isWanted ? this.compiler.selector(stored, old?.selector) : undefined;
    const takesAll = selector?.data.type === 0;
    const keepsRules = old && selector && takesAll === (old.selector.data.type === 0);
    if (old && !keepsRules) this.dropRules(id, old);
    if (!selector) return void this.upstreams?.remove(id);
    return {
      selector,
      rules: keepsRules
        ? yield* this.rules(id, old.rules, touchedRules, takesAll)
        : yield* this.rules(id, this.noRules, records.rulesOfSelector.of(id), takesAll),
      upstreams: this.upstreams?.update(selector.data, records.of('DISCOVER_UPSTREAM').get(id)?.record),
    };
  }

  private *rules(
    selectorId: string,
    old: Matcher<RuleEntry>,
    ids: Iterable<string>,
    takesAll: boolean,
  ): Work<Matcher<RuleEntry>> {
    const changes = new Map<string, RuleEntry | undefined>();
    for (const id of ids) {
      const stored = this.tools.records.of('RULE').get(id);
      const isWanted = stored?.record.enabled === true && stored.record.selectorId === selectorId;
      if (!isWanted) this.compiler.forget('RULE', id, old.get(id));
      changes.set(id, isWanted ? this.compiler.rule(stored, old.get(id), takesAll) : undefined);
      yield;
    }
    return yield* old.edited(changes);
  }

  private dropRules(selectorId: string, { rules }: Route): void {
    for (const id of this.tools.records.rulesOfSelector.of(selectorId)) this.compiler.forget('RULE', id, undefined);
    for (const rule of rules.all()) this.compiler.forget('RULE', rule.id, rule);
    rules.retire();
  }
}
