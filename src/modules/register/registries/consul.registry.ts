import { baseUrl, peerOf } from '../../../common/control-plane/addresses.js';
import { pause } from '../../../common/control-plane/backoff.js';
import { httpCall } from '../../../common/control-plane/http-call.js';
import { type Join, payloadOf } from './registry.js';

export const joinConsul: Join = async (instance, { serverLists, props }, { pick, signal }) => {
  const agent = baseUrl(pick(serverLists), 8500);
  const headers = { 'Content-Type': 'application/json', ...(props.token && { 'X-Consul-Token': props.token }) };
  const put = async (call: string, name: string, options: { body?: string; signal?: AbortSignal }) => {
    const path = name ? `${call}/${encodeURIComponent(name).replaceAll('%3A', ':')}` : call;
    const { status, text } = await httpCall(`${agent}/v1/agent/${path}`, { method: 'PUT', headers, ...options });
    if (status !== 200) throw new Error(`${peerOf(agent)} answered ${call} with HTTP ${status}`);
    // Consul's answer to each of these calls is empty.
    if (text.trim()) throw new Error(`${peerOf(agent)} answered ${call} with a page, so it is not a Consul agent`);
  };
  const { appName, host, port } = instance;
  const id = `${appName}-${host}:${port}`;
  const service = {
    ID: id,
    Name: appName,
    Address: host,
    Port: port,
    Tags: props.tags,
    Meta: { nodeData: payloadOf(instance) },
    Check: { TTL: `${props.checkTtl}s` },
  };
  await put('service/register', '', { body: JSON.stringify(service), signal });

  return {
    async keep() {
      while (!signal.aborted) {
        await put('check/pass', `service:${id}`, { signal });
        await pause((props.checkTtl * 1000) / 3, signal);
      }
    },
    // Not tied to the attempt: unlike a session or a lease, a service outlasts a failed one.
    leave: () => put('service/deregister', id, {}),
  };
};
