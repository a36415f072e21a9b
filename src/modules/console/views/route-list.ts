import type {
  ConditionData,
  DiscoverySyncData,
  RecordSet,
  RuleData,
  SelectorData,
} from '../../../core/model/records.js';
import { conditionText } from '../../explain/condition-text.js';
import { masked } from '../../explain/masked.js';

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

/** Makes `describe` run once for each record. The search text comes from the masked record, so it finds no secret. */
function searchTexts<Item extends object>(describe: (record: Item) => readonly string[]): (record: Item) => string {
  const known = new WeakMap<Item, string>();
  return (record) => {
    if (!known.has(record)) known.set(record, describe(record).join('\n').toLowerCase());
    return known.get(record)!;
  };
}

const upstreamLines = (list: DiscoverySyncData | undefined): string[] =>
  (list ? masked('DISCOVER_UPSTREAM', list).upstreamDataList : []).map(
    ({ protocol, url, status }) => `${protocol}${url}${status === 0 ? '' : ' (off)'}`,
  );

const wordsOf = ({ name, matches }: Shown) => [name, ...matches];
const selectorText = searchTexts((record: SelectorData) => [record.pluginName, ...wordsOf(shownSelector(record))]);
const ruleText = searchTexts((record: RuleData) => wordsOf(shownRule(record)));
const upstreamText = searchTexts<DiscoverySyncData>(upstreamLines);

/** One page of the selectors in which, or in one of whose rules, every word of `search` is found. */
export function routePage(records: RecordSet, search: string, wantedOffset: number): RoutePage {
  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  const lists = new Map(records.DISCOVER_UPSTREAM.map((list) => [list.selectorId, list]));
  const rulesOf = new Map(records.SELECTOR.map(({ id }) => [id, [] as RuleData[]]));
  for (const rule of records.RULE) rulesOf.get(rule.selectorId)?.push(rule);

  const found = records.SELECTOR.flatMap((selector) => {
    const list = lists.get(selector.id);
    const rest = words.filter(
      (word) => !selectorText(selector).includes(word) && !(list && upstreamText(list).includes(word)),
    );
    const rules = rulesOf.get(selector.id)!.filter((rule) => rest.every((word) => ruleText(rule).includes(word)));
    return rest.length === 0 || rules.length > 0 ? { selector, list, rules } : [];
  });

  // Routes may have gone since the page asked.
  const offset = Math.min(wantedOffset, Math.max(0, Math.ceil(found.length / PAGE_SIZE) - 1) * PAGE_SIZE);
  const enabled = new Set(records.PLUGIN.filter((plugin) => plugin.enabled).map(({ name }) => name));
  const rows = found.slice(offset, offset + PAGE_SIZE).map(({ selector, list, rules }) => ({
    ...shownSelector(selector),
    pluginName: selector.pluginName,
    pluginEnabled: enabled.has(selector.pluginName),
    upstreams: upstreamLines(list),
    rules: rules.slice(0, MOST_RULES).map(shownRule),
    ruleCount: rulesOf.get(selector.id)!.length,
  }));
  return { total: found.length, offset, size: PAGE_SIZE, rows };
}
