import type { ConditionData, RecordSet, RuleData, SelectorData } from '../../../../core/model/records.js';
import { conditionText } from '../../condition-text.js';
import { masked } from '../../masked.js';
import { type IndexedRoute, routeIndex } from './route-index.js';

const PAGE_SIZE = 20;
const MOST_RULES = 20;

interface Shown {
  readonly name: string;
  readonly enabled: boolean;
  readonly matches: readonly string[];
  readonly handle: string;
}

interface RouteRow extends Shown {
  readonly pluginName: string;
  readonly pluginEnabled: boolean;
  readonly upstreams: readonly string[];
  readonly rules: readonly Shown[];
  readonly ruleCount: number;
}

export interface RoutePage {
  readonly total: number;
  readonly offset: number;
  readonly size: number;
  readonly rows: readonly RouteRow[];
}

function matchLines(conditions: readonly ConditionData[], matchMode: number, whenEmpty: string): string[] {
  const joiner = matchMode === 1 ? 'or ' : 'and ';
  if (conditions.length === 0) return [whenEmpty];
  // A routes file repeats a condition to rank a route.
  return [...new Set(conditions.map(conditionText))].map((text, index) => (index === 0 ? text : joiner + text));
}

function shownSelector(record: SelectorData): Shown {
  const { id, name, enabled, type, conditionList, matchMode, handle } = masked('SELECTOR', record);
  const matches = type === 0 ? ['every request'] : matchLines(conditionList, matchMode, 'no request');
  return { name: name || id, enabled, matches, handle };
}

function shownRule(record: RuleData): Shown {
  const { id, name, enabled, conditionDataList, matchMode, handle } = masked('RULE', record);
  const matches = matchLines(conditionDataList, matchMode, matchMode === 1 ? 'no request' : 'every request');
  return { name: name || id, enabled, matches, handle };
}

/** The rules that hold the words which their selector lacks. Undefined when the route is not found. */
function rulesFound({ text, rules }: IndexedRoute, words: readonly string[]): IndexedRoute['rules'] | undefined {
  const rest = words.filter((word) => !text.includes(word));
  if (rest.length === 0) return rules;
  const found = rules.filter((rule) => rest.every((word) => rule.text.includes(word)));
  return found.length > 0 ? found : undefined;
}

/** One page of the selectors in which, or in one of whose rules, every word of `search` is found. */
export async function routePage(records: RecordSet, search: string, wantedOffset: number): Promise<RoutePage> {
  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  const all = await routeIndex(records);
  const found = words.length === 0 ? all : all.filter((route) => rulesFound(route, words));
  // Routes may have gone since the page asked.
  const offset = Math.min(wantedOffset, Math.max(0, Math.ceil(found.length / PAGE_SIZE) - 1) * PAGE_SIZE);
  const enabled = new Set(records.PLUGIN.filter((plugin) => plugin.enabled).map(({ name }) => name));
  const rows = found.slice(offset, offset + PAGE_SIZE).map((route) => ({
    ...shownSelector(route.selector),
    pluginName: route.selector.pluginName,
    pluginEnabled: enabled.has(route.selector.pluginName),
    upstreams: route.upstreams,
    rules: rulesFound(route, words)!
      .slice(0, MOST_RULES)
      .map(({ rule }) => shownRule(rule)),
    ruleCount: route.rules.length,
  }));
  return { total: found.length, offset, size: PAGE_SIZE, rows };
}
