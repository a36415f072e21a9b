// Drives a running shenyu-admin, 2.6.1 or 2.7, by its own API.
import { uri } from '../routes.js';
import { NAMESPACE } from './records.js';

const DIVIDE_ID = '5';
const PAGE = `currentPage=1&pageSize=100&namespaceId=${NAMESPACE}`;
const COMMON = { matchMode: 0, sort: 1, enabled: true, loged: false, matchRestful: false, namespaceId: NAMESPACE };

const upstreamOf = ({ address }) => ({ protocol: 'http://', url: address, status: 0, weight: 50, props: '{}' });

export async function logInToAdmin(url, { username, password }) {
  const headers = { 'content-type': 'application/json' };
  const envelope = async (method, path, body) =>
    (await fetch(url + path, { method, headers, body: JSON.stringify(body) })).json();
  const call = async (method, path, body) => {
    const { code, message, data } = await envelope(method, path, body);
    expect(code, `${method} ${path.split('?')[0]}: ${message}`).toBe(200);
    return data;
  };
  const login = new URLSearchParams({ userName: username, password });
  headers['X-Access-Token'] = (await call('GET', `/platform/login?${login}`)).token;
  const hasNamespaces = (await envelope('GET', `/namespace-plugin/all/${NAMESPACE}`)).code === 200;

  /** Sends `/name/**` to `upstream`, and gives the calls that change the route. */
  async function createRoute(name, upstream) {
    const conditions = [uri(`/${name}/**`, 'pathPattern')];
    const named = { ...COMMON, name };
    const selector = {
      ...named,
      pluginId: DIVIDE_ID,
      type: 1,
      continued: true,
      handle: '[]',
      selectorConditions: conditions,
    };
    const id = await call('POST', '/selector', selector);
    await call('POST', '/proxy-selector/binding', {
      ...{ selectorId: id, name, pluginName: 'divide', namespaceId: NAMESPACE },
      ...{ type: 'local', handler: '{}', listenerNode: '', props: '{}' },
      discovery: { discoveryType: 'local', serverList: '', props: '{}' },
      discoveryUpstreams: [upstreamOf(upstream)],
    });
    const handle = JSON.stringify({ loadBalance: 'roundRobin', retry: 0, timeout: 20_000 });
    const rule = { ...named, selectorId: id, handle, ruleConditions: conditions };
    await call('POST', '/rule', rule);
    return {
      enable: (enabled) => call('PUT', `/selector/${id}`, { ...selector, enabled }),
      async narrowTo(pattern) {
        const [{ id: ruleId }] = (await call('GET', `/rule?selectorId=${id}&${PAGE}`)).dataList;
        await call('PUT', `/rule/${ruleId}`, { ...rule, ruleConditions: [uri(pattern, 'pathPattern')] });
      },
      async moveTo(next) {
        const discoveryHandlerId = (await call('GET', `/selector/${id}`)).discoveryHandler.id;
        const list = [{ ...upstreamOf(next), discoveryHandlerId, namespaceId: NAMESPACE }];
        await call('PUT', `/discovery-upstream/${discoveryHandlerId}`, list);
      },
      remove: () => call('DELETE', '/selector/batch', hasNamespaces ? { ids: [id], namespaceId: NAMESPACE } : [id]),
    };
  }

  return {
    hasNamespaces,
    call,
    createRoute,
    syncAll: () =>
      call('POST', `/${hasNamespaces ? 'namespace-' : ''}plugin/syncPluginAll`, { namespaceId: NAMESPACE }),
    instances: async () => (await call('GET', `/instance?${PAGE}`)).dataList,
  };
}
