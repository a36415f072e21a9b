import { GatewayError, toGatewayError } from '../../../core/errors/gateway-error.js';
import { NO_RESULT, NO_URL, noPluginFor } from '../../../core/errors/standard-errors.js';
import type { Outcome } from '../../../core/exchange/exchange.js';
import type { RequestState } from '../../../core/exchange/request-state.js';
import type { RuleData } from '../../../core/model/records.js';
import type { Match, Plugin } from '../../../core/plugin/plugin.js';
import { type ChainTracer, runChain } from '../../../core/routing/plugin-chain.js';
import type { Route, RouteTable, RuleEntry, Step } from '../../../core/routing/route-table.js';
import type { UpstreamGroup } from '../../../core/upstream/upstream.js';
import { runWatched } from './effects.js';
import { type ExplainedStep, newStep } from './explanation.js';
import { nameOf, NearMissFinder } from './near-misses.js';

const MOST_DISABLED = 5;

/** Follows the real chain. It runs the plugins that declare themselves pure, and only notes the others. */
export class ChainTrace implements ChainTracer {
  readonly steps = new Map<string, ExplainedStep>();
  /** The plugins that matched and were not run. */
  readonly unrun: Plugin[] = [];
  /** Those of the selector that a proxy plugin matched, whether or not it found one to use. */
  upstreams: UpstreamGroup | undefined;
  private readonly matched = new Set<string>();
  private latest: ExplainedStep | undefined;

  constructor(
    private readonly exchange: RequestState,
    private readonly disabledRules: readonly RuleData[],
  ) {}

  async follow(table: RouteTable): Promise<Outcome> {
    const steps = table.steps.map((step) => this.disarmed(step));
    let outcome: Outcome;
    try {
      outcome = await runChain({ ...table, steps }, this.exchange, this);
    } catch (error) {
      outcome = toGatewayError(error);
    }
    if (outcome && this.latest && !this.isDeadEnd(outcome)) this.latest.verdict = 'answers';
    return outcome;
  }

  readonly onMatched = (step: Step, path: string, route: Route | undefined, rule: RuleEntry | undefined): void => {
    const { name } = step.plugin;
    const needsRule = route?.selector.data.continued === true && route.selector.refusal === undefined;
    const isMatch = route !== undefined && (rule !== undefined || !needsRule);
    const isFirstLook = !this.steps.has(name);
    const shown = this.shown(name);
    // A step may be asked about several spellings of the path. The first that matches is shown.
    if (!isFirstLook && (!isMatch || this.matched.has(name))) return;
    if (isMatch) this.matched.add(name);

    const finder = new NearMissFinder(this.exchange, path);
    const rules = needsRule ? route.rules.all() : [];
    const lost = [
      ...finder.nearMisses('selector', step.selectors.all(), route?.selector),
      ...finder.nearMisses('rule', rules, rule),
    ];
    const disabled = this.disabledRules.filter(({ selectorId }) => selectorId === route?.selector.id);
    shown.selector = route && nameOf(route.selector.data);
    shown.rule = rule && nameOf(rule.data);
    shown.otherMisses = step.selectors.size + rules.length - Number(!!route) - Number(!!rule) - lost.length;
    shown.nearMisses = [
      ...lost,
      ...disabled
        .slice(0, MOST_DISABLED)
        .map((it) => ({ level: 'rule' as const, ...nameOf(it), reason: 'it is disabled' })),
    ];
    shown.effects = [
      ...(path === this.exchange.matchPath ? [] : [`matched as ${path}`]),
      ...(route && !isMatch ? [rules.length === 0 ? 'the selector has no rule' : 'none of its rules matches'] : []),
      ...(isMatch && (step.config.refusal ?? route.selector.refusal ?? rule?.refusal)
        ? ['its record is rejected; the status says why']
        : []),
    ];
  };

  run({ plugin }: Step, match: Match): Outcome {
    if (!plugin.pure) return this.skip(plugin);
    this.upstreams = match.upstreams ?? this.upstreams;
    const shown = this.shown(plugin.name);
    shown.verdict = 'acts';
    shown.selector = match.selectorData && nameOf(match.selectorData);
    shown.rule = match.ruleData && nameOf(match.ruleData);
    return runWatched(this.exchange, shown.effects, () => plugin.onRequest(this.exchange, match) as Outcome);
  }

  private skip(plugin: Plugin): void {
    this.shown(plugin.name).verdict = 'would act';
    if (!this.unrun.includes(plugin)) this.unrun.push(plugin);
    // Only the plugin itself knows which upstream it would choose.
    if (plugin.role === 'proxy') this.exchange.settled = true;
  }

  /** The chain calls `onUnmatched` without asking the tracer. */
  private disarmed(step: Step): Step {
    const { plugin } = step;
    if (plugin.pure || !plugin.onUnmatched) return step;
    const onUnmatched = { value: () => this.skip(plugin) };
    return { ...step, plugin: Object.create(plugin, { onUnmatched }) as Plugin };
  }

  private shown(name: string): ExplainedStep {
    if (!this.steps.has(name)) this.steps.set(name, newStep('plugin', name));
    return (this.latest = this.steps.get(name)!);
  }

  private isDeadEnd(outcome: Outcome): boolean {
    const deadEnds = [NO_URL, NO_RESULT, noPluginFor(this.exchange.rpcType)];
    return outcome instanceof GatewayError && deadEnds.some(({ message }) => message === outcome.message);
  }
}
