// One gateway and one upstream for many tests of a plugin.
import { startGateway } from './gateway.js';
import { startUpstream } from './net.js';
import { addRoute, clearRoutes, usePlugin } from './routes.js';

const answerA = (_request, response) => response.end('A');

/**
 * A gateway with helpers for its plugins. Call `reset` before each test.
 * `forwarded` and `refused` take a call that has not been awaited, made with `http` or `sendRaw`.
 */
export async function startScene(options) {
  let respond = answerA;
  const upstream = await startUpstream('A', { respond: (...exchange) => respond(...exchange) });
  const gateway = await startGateway(options);
  return {
    ...gateway,
    upstream,
    /** Leaves nothing installed but a route from `/api/**` to the upstream, which answers `A`. */
    async reset() {
      respond = answerA;
      await clearRoutes(gateway).expect(200);
      await addRoute(gateway, '/api/**', upstream);
    },
    use: (plugin, handle, { match = '/api/**', ...records } = {}) => usePlugin(gateway, plugin, match, handle, records),
    respondWith: (responder) => (respond = responder),
    reply(body, headers = { 'content-type': 'application/json' }, status = 200) {
      respond = (_request, response) => response.writeHead(status, headers).end(body);
    },
    /** Expects the call to get through, and gives what the upstream saw. */
    async forwarded(call) {
      const before = upstream.seen.length;
      const { text } = await call;
      expect(upstream.seen.length - before, `the gateway answered ${text}`).toBe(1);
      return upstream.seen.at(-1);
    },
    /** Expects the call not to get through, and gives `{ status, code, message }`. */
    async refused(call) {
      const before = upstream.seen.length;
      const { status, body, json = body } = await call;
      const reached = upstream.seen.slice(before).map(({ url }) => url);
      expect(reached, 'the upstream was called').toStrictEqual([]);
      return { status, code: json?.code, message: json?.message };
    },
  };
}
