import type { GatewayError } from '../errors/gateway-error.js';
import type { MatchCache } from '../matching/match-cache.js';
import type { Candidate, Matcher } from '../matching/matcher.js';
import type { PluginData, RuleData, SelectorData } from '../model/records.js';
import type { Match, Plugin } from '../plugin/plugin.js';
import type { UpstreamGroup } from '../upstream/upstream.js';
import type { Directory } from './directory.js';
import type { Scope } from './generations.js';

/** What a plugin made of one record. */
export interface Compiled<R, V = unknown> {
  readonly data: R;
  /** Undefined when there is a `refusal`. */
  readonly value: V | undefined;
  /** The record does not compile: the requests that it covers get this error, or with `pass` go on untouched. */
  readonly refusal: GatewayError | 'pass' | undefined;
  readonly scope: Scope;
}

export interface RuleEntry extends Candidate, Compiled<RuleData> {
  /** The last `Match` made for it, so that requests share one. */
  memo: Match | undefined;
}

/** `rule` is the default one of a selector with `continued: false`. */
export interface SelectorEntry extends Candidate, Compiled<SelectorData, { selector: unknown; rule: unknown }> {
  memo: Match | undefined;
  /** Its route as last looked up, and the `routesVersion` of the step that it was looked up in. */
  route: Route | undefined;
  routesVersion: number;
}

/** A selector with what belongs to it. */
export interface Route {
  readonly selector: SelectorEntry;
  readonly rules: Matcher<RuleEntry>;
  readonly upstreams: UpstreamGroup | undefined;
}

/** Guards and limiters decide whether a request may go on. */
export const isCheck = ({ role }: Plugin): boolean => role === 'guard' || role === 'limiter';

/** One plugin in the chain. */
export interface Step {
  readonly plugin: Plugin;
  readonly order: number;
  /** `data` is undefined for a global plugin with no record. */
  readonly config: Compiled<PluginData | undefined>;
  readonly selectors: Matcher<SelectorEntry>;
  /** By selector id. */
  readonly routes: ReadonlyMap<string, Route>;
  /** Differs whenever `routes` does. */
  readonly routesVersion: number;
  readonly selectorCache: MatchCache | undefined;
  readonly ruleCache: MatchCache | undefined;
  /** Set for a global plugin. */
  readonly globalMatch: Match | undefined;
}

/** Everything that a request is routed by. It never changes; an edit makes the next one. */
export interface RouteTable {
  /** In running order. */
  readonly steps: readonly Step[];
  /** The index of the last guard, or -1. */
  readonly lastGuard: number;
  readonly directory: Directory;
  /** The request families that a plugin of this gateway can proxy, whether or not it is enabled. */
  readonly families: ReadonlySet<string>;
}
