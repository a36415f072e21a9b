import type {
  ConditionData,
  DiscoverySyncData,
  RecordSet,
  RuleData,
  SelectorData,
} from '../../../../core/model/records.js';
import { conditionText } from '../../condition-text.js';
import { listsBy, mapInSlices } from '../../lists.js';
import { MASK } from '../../masked.js';

/** Each `text` is what a search looks in. It holds no secret, so that no search can spell one out. */
export interface IndexedRoute {
  readonly selector: SelectorData;
  readonly upstreams: readonly string[];
  readonly text: string;
  readonly rules: readonly { readonly rule: RuleData; readonly text: string }[];
}

const textOf = (words: readonly string[], conditions: readonly ConditionData[]): string =>
  [...words, ...conditions.map(conditionText)].join('\n').toLowerCase();

const upstreamLines = (list: DiscoverySyncData | undefined): string[] =>
  (list?.upstreamDataList ?? []).map(
    ({ protocol, url, status }) => `${protocol}${url.replace(/^.*@/s, `${MASK}@`)}${status === 0 ? '' : ' (off)'}`,
  );

function build({ SELECTOR, RULE, DISCOVER_UPSTREAM }: RecordSet): Promise<IndexedRoute[]> {
  const lists = new Map(DISCOVER_UPSTREAM.map((list) => [list.selectorId, list]));
  const rulesOf = listsBy(RULE, ({ selectorId }) => selectorId);
  return mapInSlices(SELECTOR, (selector) => {
    const { id, name, pluginName, conditionList } = selector;
    const upstreams = upstreamLines(lists.get(id));
    const rules = (rulesOf.get(id) ?? []).map((rule) => ({
      rule,
      text: textOf([rule.name || rule.id], rule.conditionDataList),
    }));
    return { selector, upstreams, rules, text: textOf([name || id, pluginName, ...upstreams], conditionList) };
  });
}

const indexes = new WeakMap<RecordSet, Promise<IndexedRoute[]>>();

/** Built at the first look after a change, and dropped with the records. */
export function routeIndex(records: RecordSet): Promise<IndexedRoute[]> {
  if (!indexes.has(records)) indexes.set(records, build(records));
  return indexes.get(records)!;
}
