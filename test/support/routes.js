// Installs routes in a running gateway through the local API.
import assert from 'node:assert/strict';

let nextId = 1;

export const uri = (paramValue, operator = 'match') => ({ paramType: 'uri', operator, paramName: '/', paramValue });

async function save(gateway, path, record) {
  const { status, text } = await gateway.keyed(`/shenyu/plugin${path}/saveOrUpdate`, record);
  assert.equal(status, 200, text);
}

/** A record's `config` or `handle`, which is JSON in a string. */
export const embed = (value) => (typeof value === 'string' ? value : JSON.stringify(value));

/**
 * Enables `pluginName` with one selector and one rule. `match` is an Ant pattern or a list of conditions.
 * `plugin`, `selector` and `rule` override fields of the three records.
 */
export async function usePlugin(gateway, pluginName, match, handle, { config, plugin, selector, rule } = {}) {
  const conditions = typeof match === 'string' ? [uri(match)] : match;
  const selectorId = selector?.id ?? `s${nextId++}`;
  const ruleId = rule?.id ?? `r${nextId++}`;
  await save(gateway, '', { name: pluginName, enabled: true, config: embed(config), ...plugin });
  await save(gateway, '/selector', { id: selectorId, pluginName, type: 1, conditionList: conditions, ...selector });
  const conditionDataList = [uri('/**')];
  await save(gateway, '/rule', {
    id: ruleId,
    pluginName,
    selectorId,
    conditionDataList,
    handle: embed(handle),
    ...rule,
  });
  return { selectorId, ruleId };
}

/** Sends `match` to one upstream or several: anything with an `address`, and perhaps other fields of a handle's entry. */
export function addRoute(gateway, match, upstreams, handle = {}, { pluginName = 'divide', ...records } = {}) {
  const list = [upstreams].flat().map(({ address, protocol, weight = 1, status, warmup, timestamp }) => {
    return { upstreamUrl: address, protocol, weight, status, warmup, timestamp };
  });
  const selector = { handle: embed(list), ...records.selector };
  const defaults = { loadBalance: 'roundRobin', retry: 0, timeout: 20_000 };
  return usePlugin(gateway, pluginName, match, { ...defaults, ...handle }, { ...records, selector });
}

export const clearRoutes = (gateway) => gateway.keyed('/shenyu/cleanAll');
