import { type PackedList, unpack } from '../../../../common/packed-list.js';
import type {
  ConditionData,
  DiscoverySyncData,
  RecordSet,
  RuleData,
  SelectorData,
} from '../../../../core/model/records.js';
import { runInSlices, type Work } from '../../../../core/work.js';
import type { WrittenRoute } from '../../../routes-file/index.js';
import { conditionText } from '../../condition-text.js';
import { listsBy } from '../../lists.js';
import { MASK } from '../../masked.js';

/**
 * A route of the routes file, or else one selector. Each `text` is what a search looks in. It holds no secret, so that
 * no search can spell one out.
 */
export interface IndexedRoute {
  /** The selector that has the upstreams, or else the route's first. */
  readonly selector: SelectorData;
  readonly selectorIds: readonly string[];
  readonly written: WrittenRoute | undefined;
  readonly upstreams: readonly string[];
  readonly text: string;
  readonly rules: readonly { readonly rule: RuleData; readonly text: string }[];
}

export interface RouteIndex {
  /** The file's routes in its order, and then the selectors of other origins. */
  readonly routes: readonly IndexedRoute[];
  readonly bySelector: ReadonlyMap<string, IndexedRoute>;
}

export const routeName = ({ selector }: IndexedRoute): string => selector.name || selector.id;

const textOf = (words: readonly string[], conditions: readonly ConditionData[]): string =>
  [...words, ...conditions.map(conditionText)].join('\n').toLowerCase();

const upstreamLines = (list: DiscoverySyncData | undefined): string[] =>
  (list?.upstreamDataList ?? []).map(
    ({ protocol, url, status }) => `${protocol}${url.replace(/^.*@/s, `${MASK}@`)}${status === 0 ? '' : ' (off)'}`,
  );

class IndexBuilder {
  private readonly routes: IndexedRoute[] = [];
  private readonly bySelector = new Map<string, IndexedRoute>();
  private readonly lists: Map<string, DiscoverySyncData>;
  private readonly rulesOf: Map<string, RuleData[]>;

  constructor(private readonly records: RecordSet) {
    this.lists = new Map(records.DISCOVER_UPSTREAM.map((list) => [list.selectorId, list]));
    this.rulesOf = listsBy(records.RULE, ({ selectorId }) => selectorId);
  }

  *build(written: Iterable<WrittenRoute>): Work<RouteIndex> {
    const left = new Map<string, SelectorData>();
    for (const selector of this.records.SELECTOR) yield void left.set(selector.id, selector);
    for (const route of written) {
      const selectors = route.selectorIds.flatMap((id) => left.get(id) ?? []);
      for (const { id } of selectors) left.delete(id);
      if (selectors.length > 0) this.add(selectors, route);
      yield;
    }
    for (const selector of left.values()) yield this.add([selector], undefined);
    return { routes: this.routes, bySelector: this.bySelector };
  }

  private add(selectors: readonly SelectorData[], written: WrittenRoute | undefined): void {
    const short = written?.short;
    const selector = selectors.find(({ id }) => this.lists.has(id)) ?? selectors[0]!;
    const { id, name, pluginName, conditionList } = selector;
    const upstreams = upstreamLines(this.lists.get(id));
    const own = short ? this.ownSelectors(selectors, short.plugins) : selectors;
    const rules = own
      .flatMap((each) => this.rulesOf.get(each.id) ?? [])
      .map((rule) => ({ rule, text: textOf([rule.name || rule.id], short ? [] : rule.conditionDataList) }));
    const words = short
      ? [...short.paths, ...short.hosts, ...short.methods, ...own.map((each) => each.pluginName)]
      : [pluginName];
    const text = textOf([name || id, ...words, ...upstreams], short?.conditions ?? conditionList);
    const route = { selector, selectorIds: selectors.map((each) => each.id), written, upstreams, rules, text };
    this.routes.push(route);
    for (const each of selectors) this.bySelector.set(each.id, route);
  }

  /** One selector for each plugin that the route uses. The others repeat these for more paths, or hide weaker routes. */
  private ownSelectors(selectors: readonly SelectorData[], named: readonly (readonly [string, boolean])[]) {
    const isOwn = ({ id, pluginName }: SelectorData) =>
      this.lists.has(id) || named.some(([name]) => name === pluginName);
    return [...listsBy(selectors.filter(isOwn), ({ pluginName }) => pluginName).values()].map(([first]) => first!);
  }
}

const indexes = new WeakMap<RecordSet, { written: PackedList<WrittenRoute>; index: Promise<RouteIndex> }>();

/** Built at the first look after a change, and dropped with the records. */
export function routeIndex(records: RecordSet, written: PackedList<WrittenRoute>): Promise<RouteIndex> {
  // An edit may move the routes' lines without changing any record.
  if (indexes.get(records)?.written !== written) {
    indexes.set(records, { written, index: runInSlices(new IndexBuilder(records).build(unpack(written))) });
  }
  return indexes.get(records)!.index;
}
