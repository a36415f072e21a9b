// A setup as the records that shenyu-admin would send. Yugate and ShenYu get the same ones.
export const JWT_SECRET = 'a-secret-for-the-benchmark-alone-0123456789';
const UNMATCHED_SELECTORS = 10;
/** The route's timeout, long enough for a cold JVM. */
const TIMEOUT_MS = 60_000;

const HANDLES = {
  divide: () => ({ loadBalance: 'roundRobin', retry: 0, timeout: TIMEOUT_MS }),
  contextPath: (prefix) => ({ contextPath: prefix }),
  jwt: () => ({ converter: [{ jwtVal: 'sub', headerVal: 'x-user' }] }),
  request: () => ({ header: { setHeaders: { 'x-gateway': 'bench' } }, parameter: {}, cookie: {} }),
  keyAuth: () => ({ keyName: 'x-key', key: 'unused' }),
  waf: () => ({ permission: 'reject', statusCode: '403' }),
  rewrite: () => ({ regex: '/a', replace: '/b' }),
  redirect: () => ({ redirectURI: '/elsewhere' }),
  modifyResponse: () => ({ setHeaders: { 'x-modified': '1' } }),
};
const CONFIGS = { jwt: { secretKey: JWT_SECRET }, waf: { model: 'black' } };

export const UNMATCHED_PLUGINS = Object.keys(HANDLES).filter((name) => name !== 'divide');
export const prefixesOf = (count, letter = 'r') => Array.from({ length: count }, (_, i) => `/${letter}${i}`);

/** Each of `routes` prefixes has a selector and a rule in divide and in each of `plugins`. */
export function recordsOf({ routes, plugins = [], unmatched }, backendAddress) {
  const records = { PLUGIN: [], SELECTOR: [], RULE: [], DISCOVER_UPSTREAM: [] };
  function use(pluginName, prefixes) {
    const config = JSON.stringify(CONFIGS[pluginName] ?? {});
    records.PLUGIN.push({ id: pluginName, name: pluginName, enabled: true, config });
    for (const prefix of prefixes) {
      const id = `${pluginName}-${prefix.slice(1)}`;
      const conditions = [{ paramType: 'uri', operator: 'match', paramName: '/', paramValue: `${prefix}/**` }];
      const common = { id, name: prefix, pluginName, matchMode: 0, sort: 1, enabled: true, matchRestful: false };
      const handle = JSON.stringify(HANDLES[pluginName](prefix));
      records.SELECTOR.push({ ...common, type: 1, logged: false, continued: true, conditionList: conditions });
      records.RULE.push({ ...common, selectorId: id, loged: false, handle, conditionDataList: conditions });
      if (pluginName !== 'divide') continue;
      const upstream = { protocol: 'http://', url: backendAddress, status: 0, weight: 1, props: '{"warmup":"0"}' };
      records.DISCOVER_UPSTREAM.push({
        selectorId: id,
        selectorName: prefix,
        pluginName,
        upstreamDataList: [upstream],
      });
    }
  }
  for (const name of [...plugins, 'divide']) use(name, prefixesOf(routes));
  if (unmatched) for (const name of UNMATCHED_PLUGINS) use(name, prefixesOf(UNMATCHED_SELECTORS, 'other'));
  return records;
}
