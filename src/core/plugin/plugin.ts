import type { Exchange, Outcome } from '../exchange/exchange.js';
import type { Fields } from '../model/fields.js';
import type { RuleData, SelectorData } from '../model/records.js';
import type { UpstreamGroup } from '../upstream/upstream.js';
import type { PluginFields } from './handle-fields.js';
import type { PluginContext } from './plugin-context.js';

/**
 * - `guard` controls access. It runs before any proxy plugin and cache lookup whatever its `sort`, it applies to
 *   every spelling of a path, and where it cannot run, the requests that it could cover are refused.
 * - `limiter` runs before any proxy plugin whatever its `sort`, and applies to every spelling of a path.
 * - `cache` is matched at its `sort`, but runs only after the last guard.
 * - `proxy` chooses the upstream. A request that matches none of its selectors or rules is an error.
 */
export type PluginRole = 'guard' | 'limiter' | 'cache' | 'proxy';

/** The life of one compiled config, selector or rule. */
export interface CompileScope {
  /** The record's identity: the plugin's name, or the id of the selector or rule. */
  readonly id: string;
  /** `callback` runs once the record has been replaced or removed, and the requests that used it have ended. */
  onRelease(callback: () => void): void;
}

export interface RuleScope extends CompileScope {
  /** There is no rule (the selector has `continued: false`), or the rule's handle is blank or the JSON `null`. */
  readonly absent: boolean;
  /** The handle is the JSON `null`, which is one way to be `absent`. */
  readonly isNull?: boolean;
}

/** What a request matched. One object serves every request until a record in it changes. */
export interface Match<Config = unknown, Rule = unknown, Selector = unknown> {
  readonly config: Config;
  readonly selector: Selector;
  readonly rule: Rule;
  /** Absent only for a `global` plugin. */
  readonly selectorData: SelectorData | undefined;
  readonly ruleData: RuleData | undefined;
  /** The selector's upstreams, for a plugin that has `upstreamProtocol`. */
  readonly upstreams: UpstreamGroup | undefined;
}

/**
 * The contract of every plugin, built-in or extension.
 *
 * The `compile` hooks run when their record changes, and in `yugate validate`, where `setup` has not run. So they only
 * parse: open connections at the first request. If one throws, the record is reported, and:
 * - with a `GatewayError`, the requests that it covers are given that error;
 * - with anything else, a guard refuses them with 503. Other plugins keep the record's last good version, if any.
 * Without its hook, a config or handle is handed over as parsed JSON.
 */
export interface Plugin<Config = unknown, Rule = unknown, Selector = unknown> {
  readonly name: string;
  /** The place in the chain, ascending, unless the plugin's record has a `sort`. */
  readonly order: number;
  readonly role?: PluginRole;
  /** The request families that it runs for. Absent means all. */
  readonly rpcTypes?: readonly string[];
  /** Runs for every request, with no selector or rule, unless its record says `enabled: false`. */
  readonly global?: boolean;
  /** Its selectors have upstream lists; this is the protocol of an entry that names none. */
  readonly upstreamProtocol?: string;
  /** `onRequest` is synchronous and touches nothing but the exchange, so `yugate explain` may run it. */
  readonly pure?: boolean;
  /** An extension that holds its thread. With `shenyu.scheduler.enabled` it runs off the event loop. */
  readonly blocking?: boolean;
  /** A rule whose handle is blank or the JSON `null` passes its requests on, and is reported as a problem. */
  readonly skipsBlankRules?: boolean;
  /** The fields of its config and handles. Where a part is not declared, its fields are not checked. */
  readonly fields?: PluginFields;

  /** Runs once in each worker, before the plugin joins the chain. */
  setup?(context: PluginContext): void | Promise<void>;
  compileConfig?(config: Fields, scope: CompileScope): Config;
  /** `handle` is parsed JSON of any shape, or undefined when blank. */
  compileSelector?(handle: unknown, scope: CompileScope): Selector;
  compileRule?(handle: Fields, scope: RuleScope): Rule;

  /** Runs for a request that matched. An answer ends the request; a throw fails it, and it alone. */
  onRequest(exchange: Exchange, match: Match<Config, Rule, Selector>): Outcome | Promise<Outcome>;
  /** Runs for a request that matched no selector, or no rule of its selector. Absent, the request goes on. */
  onUnmatched?(exchange: Exchange, config: Config, missing: 'selector' | 'rule'): Outcome;
  /** Runs once, after the plugin has been replaced or removed, or the gateway has drained, and its requests have ended. */
  dispose?(): void | Promise<void>;
}

/** Gives a plugin's hooks their types. */
export function definePlugin<Config = unknown, Rule = unknown, Selector = unknown>(
  plugin: Plugin<Config, Rule, Selector>,
): Plugin<Config, Rule, Selector> {
  return plugin;
}
