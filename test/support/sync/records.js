// Records as admin publishes them, and the keys under which it files them. A site is a list of `[group, record]`.
import { uri } from '../routes.js';

export const NAMESPACE = '649330b6-c2d7-4edc-be8e-8a54df9eb385';

export const plugin = (name, config = '') => ['PLUGIN', { name, enabled: true, config }];
export const PLUGINS = [plugin('divide'), plugin('waf', '{"model":"black"}')];
/** What admin has on a new database: its plugins, with the guards switched off. */
export const FRESH_ADMIN = [plugin('divide'), ['PLUGIN', { name: 'waf', enabled: false }]];

function selectorAndRule(pluginName, id, pattern, handle) {
  const common = { pluginName, name: id, sort: 1, enabled: true, matchMode: 0 };
  const conditions = [uri(pattern)];
  return [
    ['SELECTOR', { ...common, id, type: 1, conditionList: conditions }],
    [
      'RULE',
      { ...common, id: `${id}-r`, selectorId: id, conditionDataList: conditions, handle: JSON.stringify(handle) },
    ],
  ];
}

/** Sends `/name/**` to `upstream`. */
export function route(name, { address }) {
  const upstreamDataList = [{ protocol: 'http://', url: address, status: 0, weight: 1, props: '{"warmup":"0"}' }];
  return [
    ...selectorAndRule('divide', name, `/${name}/**`, { loadBalance: 'roundRobin', timeout: 20_000 }),
    ['DISCOVER_UPSTREAM', { selectorId: name, selectorName: name, pluginName: 'divide', upstreamDataList }],
  ];
}

/** The plugins, and a route of each name, for tests that send no traffic. */
export const siteOf = (...names) => [...PLUGINS, ...names.flatMap((name) => route(name, { address: '127.0.0.1:9' }))];

/** Refuses `pattern` with 403. */
export const guard = (id, pattern) => selectorAndRule('waf', id, pattern, { permission: 'reject', statusCode: '403' });

export const recordsIn = (site, group) => site.filter(([of]) => of === group).map(([, record]) => record);

const PATHS = {
  PLUGIN: (r) => `plugin/${r.name}`,
  SELECTOR: (r) => `selector/${r.pluginName}/${r.id}`,
  RULE: (r) => `rule/${r.pluginName}/${r.selectorId}-${r.id}`,
  APP_AUTH: (r) => `auth/${r.appKey}`,
  META_DATA: (r) => `metaData${r.path}`,
  PROXY_SELECTOR: (r) => `proxySelectorData/${r.pluginName}/${r.id}`,
  DISCOVER_UPSTREAM: (r) => `discoveryUpstream/${r.pluginName}/${r.selectorId}`,
};

export const pathKeys = (site, root = `/${NAMESPACE}/shenyu/`) =>
  Object.fromEntries(site.map(([group, record]) => [root + PATHS[group](record), JSON.stringify(record)]));

const STEMS = {
  PLUGIN: (r) => ['plugin', r.name],
  SELECTOR: (r) => [`selector.${r.pluginName}`, r.id],
  RULE: (r) => [`rule.${r.pluginName}.${r.selectorId}`, r.id],
  APP_AUTH: (r) => ['auth', r.appKey],
  META_DATA: (r) => ['meta', r.id],
  PROXY_SELECTOR: (r) => [`proxy.selector.${r.pluginName}`, r.id],
  DISCOVER_UPSTREAM: (r) => [`discovery.${r.pluginName}`, r.selectorId],
};

/** The items, then their lists, which is the order in which admin writes. */
export function flatKeys(site, prefix = `${NAMESPACE}.`) {
  const items = {};
  const lists = {};
  for (const [group, record] of site) {
    const [stem, name] = STEMS[group](record);
    items[`${prefix}${stem}.${name}`] = JSON.stringify(record);
    (lists[`${prefix}${stem}.list`] ??= []).push(name);
  }
  return { ...items, ...Object.fromEntries(Object.entries(lists).map(([key, names]) => [key, JSON.stringify(names)])) };
}
