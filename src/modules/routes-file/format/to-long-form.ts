import { Fields, isBlank, isObject } from '../../../core/model/fields.js';
import type {
  ConditionData,
  DiscoverySyncData,
  PluginData,
  RecordSet,
  RuleData,
  SelectorData,
} from '../../../core/model/records.js';
import { parseExactJson } from './document.js';
import { VERSION } from './routes-shape.js';

type Plain = Record<string, unknown>;

/** Leaves out what is undefined, blank, or equal to the file's default. */
function without(defaults: Plain, fields: Plain): Plain {
  const isNeeded = (key: string, value: unknown) =>
    value !== undefined && (key in defaults ? JSON.stringify(value) !== JSON.stringify(defaults[key]) : value !== '');
  return Object.fromEntries(Object.entries(fields).filter(([key, value]) => isNeeded(key, value)));
}

/** A map or a list where that says exactly the same, else the text as it is. */
function unembed(text: string): unknown {
  if (isBlank(text)) return undefined;
  const value = parseExactJson(text);
  return typeof value === 'object' && value !== null ? value : text;
}

const conditionOf = ({ paramType, paramName, operator, paramValue }: ConditionData) => ({
  paramType,
  ...without({}, { paramName }),
  operator,
  ...without({}, { paramValue }),
});

/** `fault` is no key of the format, so the file is refused until someone has mended that record. */
function matchableOf(record: SelectorData | RuleData, logged: boolean, conditions: readonly ConditionData[]): Plain {
  const { id, name, sort, enabled, matchRestful, fault } = record;
  return without(
    { name: id, matchMode: 'and', sort: 0, enabled: true, logged: false, matchRestful: false, conditions: [] },
    {
      id,
      name,
      fault,
      matchMode: record.matchMode === 1 ? 'or' : 'and',
      sort,
      enabled,
      logged,
      matchRestful,
      conditions: conditions.map(conditionOf),
      handle: unembed(record.handle),
    },
  );
}

const ruleOf = (rule: RuleData) => matchableOf(rule, rule.loged, rule.conditionDataList);

function upstreamsOf({ upstreamDataList }: DiscoverySyncData): unknown[] {
  return upstreamDataList.map(({ protocol, url, status, weight, props: text, dateCreated }) => {
    const parsed = unembed(text);
    const props = new Fields(isObject(parsed) ? parsed : {}).raw;
    const says = (key: string, word: string) => JSON.stringify(props[key])?.replaceAll('"', '').toLowerCase() === word;
    const warmup = Number(props.warmup ?? props.warmupTime ?? 10);
    const fields = without(
      { weight: 1, enabled: true, warmup: 0, gray: false, healthCheckEnabled: true },
      {
        weight: Math.max(weight, 0),
        enabled: status === 0,
        warmup: Math.max(warmup || 0, 0),
        dateCreated,
        gray: says('gray', 'true'),
        healthCheckEnabled: !says('healthCheckEnabled', 'false'),
      },
    );
    const address = (url.includes('://') ? '' : protocol) + url.trim();
    return Object.keys(fields).length > 0 ? { url: address, ...fields } : address;
  });
}

const pluginOf = ({ enabled, sort, hasJar, fault, config }: PluginData) => ({
  enabled,
  ...without({ hasJar: false }, { sort, hasJar, fault, config: unembed(config) ?? (fault && {}) }),
});

/** A routes file that compiles to `records`, in their order. */
export function toLongForm(records: RecordSet): Plain {
  const plugins = new Map<string, unknown>(records.PLUGIN.map((plugin) => [plugin.name, pluginOf(plugin)]));
  const pluginOfSelector = new Map(records.SELECTOR.map(({ id, pluginName }) => [id, pluginName]));
  const rules = new Map(records.SELECTOR.map(({ id }) => [id, new Array<Plain>()]));
  const lists = new Map(records.DISCOVER_UPSTREAM.map((list) => [list.selectorId, list]));
  const looseRules: Plain[] = [];
  for (const rule of records.RULE) {
    const siblings = rules.get(rule.selectorId);
    if (siblings) siblings.push(ruleOf(rule));
    else looseRules.push({ plugin: rule.pluginName, selectorId: rule.selectorId, ...ruleOf(rule) });
  }

  const selectors = records.SELECTOR.map((selector) => {
    const { id, pluginName: plugin, continued } = selector;
    // A selector in a file enables its plugin, and this one has no record.
    if (!plugins.has(plugin)) plugins.set(plugin, 'external');
    const list = lists.get(id);
    const own = {
      type: selector.type === 0 ? 'full' : 'custom',
      continued,
      upstreams: list && upstreamsOf(list),
      rules: rules.get(id),
    };
    return {
      plugin,
      ...matchableOf(selector, selector.logged, selector.conditionList),
      ...without({ type: 'custom', continued: true, rules: [] }, own),
    };
  });

  const looseLists = records.DISCOVER_UPSTREAM.filter(({ selectorId }) => !pluginOfSelector.has(selectorId));
  return without(
    { plugins: {}, rules: [], upstreams: [], auth: [], metadata: [] },
    {
      version: VERSION,
      plugins: Object.fromEntries(plugins),
      selectors,
      rules: looseRules,
      upstreams: looseLists.map((list) => ({
        selectorId: list.selectorId,
        plugin: list.pluginName,
        upstreams: upstreamsOf(list),
      })),
      auth: records.APP_AUTH.map((auth) =>
        without({ appSecret: undefined, paramDataList: [], pathDataList: [] }, { ...auth }),
      ),
      metadata: records.META_DATA.map((data) =>
        without({ path: undefined, rpcType: undefined }, { ...data, rpcExt: unembed(data.rpcExt) }),
      ),
    },
  );
}
