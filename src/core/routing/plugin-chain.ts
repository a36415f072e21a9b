import { GatewayError } from '../errors/gateway-error.js';
import { NO_RESULT, NO_URL, noPluginFor, noRule, noSelector } from '../errors/standard-errors.js';
import type { Outcome } from '../exchange/exchange.js';
import type { RequestState } from '../exchange/request-state.js';
import type { Match } from '../plugin/plugin.js';
import { isCheck, type RouteTable, type Step } from './route-table.js';
import { type MatchObserver, otherVerdicts, type Verdict, verdictOf } from './step-matching.js';

type Result = Outcome | Promise<Outcome>;

/** Lets `yugate explain` watch the real chain. */
export interface ChainTracer {
  readonly onMatched: MatchObserver;
  /** Runs in place of the plugin's `onRequest`. */
  run(step: Step, match: Match): Result;
}

/** What ShenYu raises as an exception is thrown here too, so that it is logged and reported. */
function refuse(refusal: GatewayError | 'pass'): Outcome {
  if (refusal === 'pass') return undefined;
  if (refusal.status === 400 || refusal.status === 500) throw refusal;
  return refusal;
}

const selectorIdOf = (verdict: Verdict): string | undefined =>
  typeof verdict === 'string' || verdict instanceof GatewayError ? undefined : verdict.selectorData?.id;

class ChainRun {
  private index = 0;
  /** To act on before the next step. */
  private due: [Step, Verdict][] | undefined = undefined;
  /** Cache lookups that wait for the last guard. */
  private held: [Step, Verdict][] | undefined = undefined;

  constructor(
    private readonly table: RouteTable,
    private readonly exchange: RequestState,
    private readonly tracer: ChainTracer | undefined,
  ) {}

  proceed(): Result {
    const { steps, lastGuard } = this.table;
    while (!this.exchange.settled) {
      let result: Result;
      if (this.due?.length) result = this.act(...this.due.shift()!);
      else if (this.held?.length && this.index > lastGuard) result = this.act(...this.held.shift()!);
      else if (this.index < steps.length) result = this.visit(steps[this.index++]!);
      else return this.exchange.plan ? undefined : this.deadEnd();
      if (result instanceof Promise) return result.then((outcome) => outcome ?? this.proceed());
      if (result) return result;
    }
  }

  private visit(step: Step): Result {
    const { exchange } = this;
    const { role, rpcTypes } = step.plugin;
    if (rpcTypes && !rpcTypes.includes(exchange.rpcType)) return;
    if (role === 'proxy' && exchange.plan) return;
    const observer = this.tracer?.onMatched;
    const verdict = step.globalMatch ? (step.config.refusal ?? step.globalMatch) : verdictOf(step, exchange, observer);
    if (isCheck(step.plugin) && !step.globalMatch) {
      this.due = otherVerdicts(step, exchange, verdict, observer)?.map((other) => [step, other]);
    } else if (role === 'cache' && this.index <= this.table.lastGuard) {
      return void (this.held ??= []).push([step, verdict]);
    }
    return this.act(step, verdict);
  }

  private act(step: Step, verdict: Verdict): Result {
    if (!this.exchange.plan) this.exchange.selectorId = selectorIdOf(verdict);
    if (verdict === 'selector' || verdict === 'rule') return this.onMiss(step, verdict);
    if (verdict === 'pass' || verdict instanceof GatewayError) return refuse(verdict);
    const { exchange, tracer } = this;
    const { plugin } = step;
    if (plugin.role === 'proxy') exchange.route = verdict.selectorData?.name || verdict.selectorData?.id;
    return tracer ? tracer.run(step, verdict) : plugin.onRequest(exchange, verdict);
  }

  private onMiss({ plugin, config }: Step, missing: 'selector' | 'rule'): Outcome {
    if (plugin.onUnmatched) {
      return config.refusal ? refuse(config.refusal) : plugin.onUnmatched(this.exchange, config.value, missing);
    }
    if (plugin.role === 'proxy') return missing === 'selector' ? noSelector(plugin.name) : noRule(plugin.name);
  }

  private deadEnd(): GatewayError {
    const { rpcType } = this.exchange;
    if (rpcType === 'http') return NO_URL;
    return this.table.families.has(rpcType) ? NO_RESULT : noPluginFor(rpcType);
  }
}

/**
 * Runs the plugins, without a promise unless one of them returns one. No answer means that `exchange.plan` says where
 * the request goes, or that the request was settled meanwhile.
 */
export function runChain(table: RouteTable, exchange: RequestState, tracer?: ChainTracer): Result {
  return new ChainRun(table, exchange, tracer).proceed();
}
