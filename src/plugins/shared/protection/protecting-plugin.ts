import type { Exchange, Outcome } from '../../../core/exchange/exchange.js';
import type { Fields } from '../../../core/model/fields.js';
import type { PluginContext } from '../../../core/plugin/plugin-context.js';
import type { Match, Plugin, RuleScope } from '../../../core/plugin/plugin.js';
import { ProtectedCall } from './protected-call.js';
import type { Protection, StatusCounters } from './protection.js';

/** hystrix, resilience4j and sentinel differ only in how they read a rule. */
export abstract class ProtectingPlugin implements Plugin<unknown, Protection> {
  abstract readonly name: string;
  abstract readonly order: number;
  readonly role = 'limiter';
  protected abstract readonly counters: StatusCounters;
  /** Absent in `yugate validate`. */
  protected context: PluginContext | undefined;

  abstract compileRule(handle: Fields, scope: RuleScope): Protection;

  setup(context: PluginContext): void {
    this.context = context;
  }

  onRequest(exchange: Exchange, { rule }: Match<unknown, Protection>): Outcome | Promise<Outcome> {
    return new ProtectedCall(exchange, rule, this.context!, this.counters).begin();
  }
}
