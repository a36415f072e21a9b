import type { ConditionData, RuleData, SelectorData } from '../../../../core/model/records.js';
import type { WrittenRoute } from '../../../routes-file/index.js';
import type { UpstreamHealth } from '../../../upstream-check/index.js';
import { conditionText } from '../../condition-text.js';
import { masked } from '../../masked.js';
import type { RouteTraffic } from '../activity/activity.service.js';
import type { IndexedRoute } from './route-index.js';

const MOST_RULES = 20;

interface Shown {
  readonly name: string;
  readonly enabled: boolean;
  readonly pluginName: string;
  readonly matches: readonly string[];
  readonly handle: string;
}

/** What is known of a route besides its records. */
export interface RouteFacts {
  /** `file`, `local` or the name of a sync source. */
  readonly origin: string | undefined;
  readonly trouble: 'no live upstream' | 'failing' | undefined;
  /** Empty when the route lists no upstream, or is not in force. */
  readonly health: readonly UpstreamHealth[];
  readonly traffic: RouteTraffic;
}

export interface RouteRow extends Shown, RouteFacts {
  readonly id: string;
  /** Its line in the routes file. */
  readonly line: number | undefined;
  /** Set for a route of the file's short form, whose `matches` are then only its further conditions. */
  readonly written: Pick<NonNullable<WrittenRoute['short']>, 'paths' | 'hosts' | 'methods'> | undefined;
  readonly pluginEnabled: boolean;
  /** `off` is a plugin that the route turns off, and `disabled` one that is not enabled in the gateway. */
  readonly plugins: readonly { readonly name: string; readonly state: 'on' | 'off' | 'disabled' }[];
  readonly upstreams: readonly string[];
  readonly rules: readonly Shown[];
  readonly ruleCount: number;
}

function matchLines(conditions: readonly ConditionData[], matchMode: number, whenEmpty: string): string[] {
  const joiner = matchMode === 1 ? 'or ' : 'and ';
  if (conditions.length === 0) return [whenEmpty];
  // A routes file repeats a condition to rank a route.
  return [...new Set(conditions.map(conditionText))].map((text, index) => (index === 0 ? text : joiner + text));
}

function shownSelector(record: SelectorData): Shown {
  const { id, name, enabled, pluginName, type, conditionList, matchMode, handle } = masked('SELECTOR', record);
  const matches = type === 0 ? ['every request'] : matchLines(conditionList, matchMode, 'no request');
  return { name: name || id, enabled, pluginName, matches, handle };
}

function shownRule(record: RuleData): Shown {
  const { id, name, enabled, pluginName, conditionDataList, matchMode, handle } = masked('RULE', record);
  const matches = matchLines(conditionDataList, matchMode, matchMode === 1 ? 'no request' : 'every request');
  return { name: name || id, enabled, pluginName, matches, handle };
}

/** `rules` are those of the route that a search has found. */
export function routeRow(
  route: IndexedRoute,
  rules: IndexedRoute['rules'],
  enabledPlugins: ReadonlySet<string>,
  facts: RouteFacts,
): RouteRow {
  const { selector, written, upstreams } = route;
  const short = written?.short;
  const pluginEnabled = enabledPlugins.has(selector.pluginName);
  // A route of the short form does not name the plugin that proxies it, so that one shows only when it is disabled.
  const named = new Map(short?.plugins);
  if (!short || (!pluginEnabled && !named.has(selector.pluginName))) named.set(selector.pluginName, true);
  return {
    ...shownSelector(selector),
    ...(short && { matches: short.conditions.map(conditionText) }),
    ...facts,
    id: selector.id,
    line: written?.line,
    written: short && { paths: short.paths, hosts: short.hosts, methods: short.methods },
    pluginEnabled,
    plugins: [...named].map(([name, isOn]) => ({
      name,
      state: isOn ? (enabledPlugins.has(name) ? 'on' : 'disabled') : 'off',
    })),
    upstreams,
    rules: rules.slice(0, MOST_RULES).map(({ rule }) => shownRule(rule)),
    ruleCount: route.rules.length,
  };
}
