import type { GatewayError } from '../errors/gateway-error.js';
import type { Exchange } from '../exchange/exchange.js';
import { plainSpellings } from '../paths/request-path.js';
import type { Match } from '../plugin/plugin.js';
import type { Route, RuleEntry, SelectorEntry, Step } from './route-table.js';

/** What a step makes of a request: a match, what was missing, or the fate of a record that does not compile. */
export type Verdict = Match | 'selector' | 'rule' | GatewayError | 'pass';

/** Hears of each path that a step was matched against. With one, no cache is read or filled. */
export type MatchObserver = (step: Step, path: string, route: Route | undefined, rule: RuleEntry | undefined) => void;

function matchOf({ config }: Step, { selector, upstreams }: Route, rule: RuleEntry | undefined): Verdict {
  const refusal = config.refusal ?? selector.refusal ?? rule?.refusal;
  if (refusal) return refusal;
  const holder: RuleEntry | SelectorEntry = rule ?? selector;
  const { memo } = holder;
  if (memo?.selectorData === selector.data && memo.config === config.value && memo.upstreams === upstreams) return memo;
  return (holder.memo = {
    config: config.value,
    selector: selector.value!.selector,
    rule: rule ? rule.value : selector.value!.rule,
    selectorData: selector.data,
    ruleData: rule?.data,
    upstreams,
  });
}

/** In a map of thousands of routes a lookup costs several cache misses, so the selector remembers its result. */
function routeOf({ routes, routesVersion }: Step, selector: SelectorEntry): Route | undefined {
  if (selector.routesVersion !== routesVersion) {
    selector.route = routes.get(selector.id);
    selector.routesVersion = routesVersion;
  }
  return selector.route;
}

function verdictAt(step: Step, exchange: Exchange, path: string, observer?: MatchObserver): Verdict {
  const selector = step.selectors.find(exchange, path, observer ? undefined : step.selectorCache);
  const route = selector && routeOf(step, selector);
  const needsRule = route?.selector.data.continued === true && route.selector.refusal === undefined;
  const rule = needsRule ? route.rules.find(exchange, path, observer ? undefined : step.ruleCache) : undefined;
  observer?.(step, path, route, rule);
  if (!route) return 'selector';
  return needsRule && !rule ? 'rule' : matchOf(step, route, rule);
}

const isMiss = (verdict: Verdict): boolean => verdict === 'selector' || verdict === 'rule';

/**
 * After contextPath, ShenYu 2.7 matches the edited path and 2.6.1 the one that was sent. Routes written for either
 * work when the second is tried after a miss; but a request that was moved to another context path has left the first.
 */
export function verdictOf(step: Step, exchange: Exchange, observer?: MatchObserver): Verdict {
  const { matchPath, path } = exchange;
  const verdict = verdictAt(step, exchange, matchPath, observer);
  if (matchPath === path || !isMiss(verdict)) return verdict;
  if (exchange.rewriteContextPath !== '' && step.plugin.role !== 'guard') return verdict;
  const second = verdictAt(step, exchange, path, observer);
  return isMiss(second) ? verdict : second;
}

/** A guard's or limiter's verdicts on the other spellings of the path, where they differ from `first`. */
export function otherVerdicts(step: Step, exchange: Exchange, first: Verdict, observer?: MatchObserver) {
  const { matchPath, path } = exchange;
  const spellings = plainSpellings(matchPath);
  const originals = matchPath === path ? spellings : plainSpellings(path);
  if (spellings.length === 0 && originals.length === 0) return undefined;
  const at = (spelling: string) => verdictAt(step, exchange, spelling, observer);
  const current = spellings.map(at);
  const earlier = originals === spellings ? [] : originals.map(at).filter((verdict) => !isMiss(verdict));
  return [...new Set([...current, ...earlier])].filter((verdict) => verdict !== first);
}
