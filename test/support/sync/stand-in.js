// What the stand-ins for control-plane servers share.
import { EventEmitter, once } from 'node:events';
import http from 'node:http';
import { listen, serve } from '../net.js';

/**
 * An HTTP server that can be stopped and started again on its port. `answer(call)` gives `{ status, headers, body }`,
 * and may wait with `call.nextChange(limitMs)`, which `changed()` ends. `calls` has every call so far.
 */
export async function startStandIn(answer, onUpgrade) {
  const calls = [];
  const changes = new EventEmitter().setMaxListeners(0);
  const handle = async (request, response) => {
    const gone = new AbortController();
    response.on('close', () => gone.abort());
    const nextChange = async (limitMs) => {
      const limit = setTimeout(() => gone.abort(), limitMs);
      await once(changes, 'change', { signal: gone.signal }).catch(() => {});
      clearTimeout(limit);
    };
    const { pathname: path, searchParams: query } = new URL(request.url, 'http://stand-in');
    const form = new URLSearchParams(Buffer.concat(await request.toArray().catch(() => [])).toString());
    const call = { method: request.method, url: request.url, path, query, form, headers: request.headers, nextChange };
    calls.push(call);
    const { status = 200, headers, body = '' } = await answer(call);
    response.writeHead(status, headers).end(typeof body === 'string' ? body : JSON.stringify(body));
  };
  const server = http.createServer(handle);
  if (onUpgrade) server.on('upgrade', onUpgrade);
  const { port, address, url, stop } = await serve(server);
  return {
    port,
    address,
    url,
    calls,
    changed: () => changes.emit('change'),
    stop: async () => stop(),
    start: async () => void (await listen(server, port)),
  };
}
