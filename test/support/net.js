// Sockets for tests: a client that sends what it is given, and upstreams that remember what they got.
import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { onCleanup } from './cleanup.js';

export const LOOPBACK = '127.0.0.1';

/** A port that nothing listens on at the moment. */
export async function unusedPort() {
  const probe = net.createServer();
  const port = await listen(probe);
  await new Promise((resolve) => probe.close(resolve));
  return port;
}

/** Binds any server to loopback and gives its port. */
export async function listen(server, port = 0) {
  server.listen(port, LOOPBACK);
  await once(server, 'listening');
  return server.address().port;
}

/** Repeats `check` until it stops throwing. The limit is generous: it bounds a failure and proves no speed. */
export async function until(check, limitMs = 15_000) {
  const end = Date.now() + limitMs;
  while (true) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() >= end) throw error;
    }
    await delay(25);
  }
}

function withViews(message) {
  message.text = message.body.toString();
  try {
    message.json = JSON.parse(message.text);
  } catch {
    message.json = undefined;
  }
  return message;
}

/** Starts a request and resolves with the response stream. A `body` that is an array goes chunked. */
export async function open(port, path, { method, headers, body, json, agent = false } = {}) {
  const payload = json === undefined ? body : JSON.stringify(json);
  const request = http.request({
    host: LOOPBACK,
    port,
    path,
    agent,
    method: method ?? (payload === undefined ? 'GET' : 'POST'),
    headers: { ...(json !== undefined && { 'content-type': 'application/json' }), ...headers },
  });
  if (Array.isArray(payload)) payload.forEach((piece) => request.write(piece));
  request.end(Array.isArray(payload) ? undefined : payload);
  const [response] = await once(request, 'response');
  request.on('error', () => {});
  return response;
}

/** Resolves with `{ status, headers, distinct, body, text, json }`. */
export async function request(port, path, options) {
  const response = await open(port, path, options);
  const body = Buffer.concat(await response.toArray());
  return withViews({
    status: response.statusCode,
    headers: response.headers,
    distinct: response.headersDistinct,
    body,
  });
}

/** A bare connection that has sent `bytes`. `text` is all that has come back, one character for each byte. */
export function rawClient(port, bytes, options = {}) {
  const socket = net.connect({ host: LOOPBACK, port, ...options });
  const client = { socket, text: '', closed: false };
  socket.on('data', (chunk) => (client.text += chunk.toString('latin1')));
  socket.on('error', () => {}).on('close', () => (client.closed = true));
  socket.write(bytes, 'latin1');
  onCleanup(() => socket.destroy());
  return client;
}

/** Serves until the test ends. `address` is `host:port`, and `sockets` are the open connections. */
export async function serve(server, port) {
  const sockets = new Set();
  server.on('connection', (socket) => {
    sockets.add(socket);
    socket.on('error', () => {}).on('close', () => sockets.delete(socket));
  });
  const bound = await listen(server, port);
  const stop = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  onCleanup(stop);
  const address = `${LOOPBACK}:${bound}`;
  return { server, sockets, stop, port: bound, address, url: `http://${address}` };
}

/** An upstream that keeps each whole request in `seen`, then calls `respond`, which by default sends `name`. */
export async function startUpstream(name = 'A', { respond = (_, response) => response.end(name), port } = {}) {
  const seen = [];
  const server = http.createServer(async (incoming, response) => {
    const chunks = await incoming.toArray().catch(() => undefined);
    if (!chunks) return;
    const { method, url, headers, headersDistinct: distinct } = incoming;
    const socket = response.socket;
    seen.push(withViews({ method, url, headers, distinct, body: Buffer.concat(chunks), socket }));
    respond(seen.at(-1), response);
  });
  return { name, seen, ...(await serve(server, port)) };
}
