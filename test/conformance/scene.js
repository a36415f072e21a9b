// What a case works with: clients of its gateway, and the local API.
import { Agent } from 'node:http';
import { onCleanup } from '../support/cleanup.js';
import { rawClient } from '../support/net.js';
import { addRoute, embed, uri, usePlugin } from '../support/routes.js';
import { upstream } from './kit.js';

const entryOf = ({ address, protocol, weight, status }) => ({ upstreamUrl: address, protocol, weight, status });
let lastId = 1000;

/** A new connection, which may reach any worker, from a client that asks to keep it alive. */
function onOwnConnection(options) {
  const agent = new Agent({ keepAlive: true });
  onCleanup(() => agent.destroy());
  return { ...options, agent };
}

export class Scene {
  #gateway;

  constructor(gateway) {
    this.#gateway = gateway;
    this.http = gateway.http;
  }

  sendRaw(path, options) {
    return this.#gateway.sendRaw(path, onOwnConnection(options));
  }

  open(path, options) {
    return this.#gateway.open(path, onOwnConnection(options));
  }

  /** The upstream's name, or the code of the gateway's error. The request is sent as it is. */
  answer(path, options) {
    return this.#gateway.answer(path, onOwnConnection(options));
  }

  connect(bytes) {
    return rawClient(this.#gateway.port, bytes);
  }

  local(path, json) {
    return this.#gateway.keyed(`/shenyu${path}`, json);
  }

  async #save(path, record, answer) {
    expect((await this.local(`${path}/saveOrUpdate`, record)).text).toBe(answer);
    return answer;
  }

  plugin(name, { config, ...rest } = {}) {
    return this.#save('/plugin', { name, enabled: true, config: embed(config), ...rest }, 'success');
  }

  /** Gives the id. */
  selector(pluginName, conditionList, { upstreams, id = String(++lastId), ...rest } = {}) {
    const handle = embed(upstreams?.map(entryOf));
    return this.#save('/plugin/selector', { id, pluginName, type: 1, conditionList, handle, ...rest }, id);
  }

  /** Gives the id. */
  rule(pluginName, selectorId, conditionDataList, handle = {}, { id = String(++lastId), ...rest } = {}) {
    const record = { id, pluginName, selectorId, conditionDataList, handle: embed(handle), ...rest };
    return this.#save('/plugin/rule', record, id);
  }

  /** A divide selector with one rule that takes every path. `match` is an Ant pattern or a list of conditions. */
  route(match, upstreams, handle, selector) {
    return addRoute(this.#gateway, match, upstreams, { timeout: 5000, ...handle }, { selector });
  }

  /** Enables a plugin with one selector and one rule on `pattern`. */
  apply(name, pattern, handle, { config, ...plugin } = {}) {
    const rule = { conditionDataList: [uri(pattern)] };
    return usePlugin(this.#gateway, name, pattern, handle, { config, plugin, rule });
  }

  /** Upstream A behind `/api/**`. */
  async api(respond, handle) {
    const a = await upstream('A', respond);
    return { ...a, ...(await this.route('/api/**', a, handle)) };
  }
}
