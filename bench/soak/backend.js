import { createHash } from 'node:crypto';
import { EventEmitter } from 'node:events';
import http from 'node:http';
import { WebSocketServer } from 'ws';
import { serve } from '../../test/support/net.js';

/** Bytes that belong to one request alone. */
export const bodyOf = (id, size) => Buffer.alloc(size, `${id};`);
export const digestOf = (bytes) => createHash('md5').update(bytes).digest('hex');

const ACTIONS = {
  get: (_request, response, id, size) => response.end(bodyOf(id, size)),
  digest: (request, response) =>
    request.toArray().then(
      (chunks) => response.end(digestOf(Buffer.concat(chunks))),
      () => {},
    ),
  hang: (request) => request.resume(),
  stream: (_request, response, id) => response.write(id),
  reset: (request) => request.socket.resetAndDestroy(),
  cut: (request, response, id) => response.write(id, () => setTimeout(() => request.socket.destroy(), 20)),
};

/** Serves `/ROUTE/ACTION/SIZE/ID`. `arrivals` emits each id, and `running` counts the calls that are still open. */
export async function startBackend() {
  const backend = { running: 0, arrivals: new EventEmitter() };
  const track = (emitter) => {
    backend.running++;
    emitter.on('close', () => backend.running--);
  };
  const server = http.createServer({ keepAliveTimeout: 60_000 }, (request, response) => {
    const [, , action, size, id] = request.url.split('/');
    track(response);
    ACTIONS[action](request, response, id, Number(size));
    backend.arrivals.emit(id);
  });
  new WebSocketServer({ server }).on('connection', (socket) => {
    track(socket);
    socket.on('error', () => {});
    socket.on('message', (data) => (String(data) === 'reset' ? socket.terminate() : socket.send(data)));
  });
  return Object.assign(backend, await serve(server));
}
