// The kinds of HTTP/1 client. Each throws an AssertionError for a wrong answer, and any other error for a lost connection.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import http from 'node:http';
import { setTimeout as delay } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { LOOPBACK } from '../../test/support/net.js';
import { addRoute } from '../../test/support/routes.js';
import { bodyOf, digestOf } from './backend.js';

export const MIB = 2 ** 20;
export const JSON_TYPE = { 'content-type': 'application/json' };
export const NO_ROOM = /no room to buffer/;

export const jsonOf = (id, size) => JSON.stringify({ text: bodyOf(id, size).toString() });

export function assertOwn(received, id, size) {
  assert.ok(
    received.equals(bodyOf(id, size)),
    `${id} got ${received.length} of ${size} bytes: ${received.subarray(0, 80)}`,
  );
}

/** A request whose body is left to the caller. */
export function begin({ gateway }, path, headers) {
  const request = http.request({ host: LOOPBACK, port: gateway.port, path, method: 'POST', headers, agent: false });
  request.on('error', () => {}).flushHeaders();
  return request;
}

/** `padding` makes the path that much longer. */
export async function get({ gateway, agent, newId, below }, route = 'main', padding = 0) {
  const [id, size] = [newId(), 20 + below(4000)];
  assertOwn((await gateway.sendRaw(`/${route}/get/${'0'.repeat(padding)}${size}/${id}`, { agent })).body, id, size);
}

export async function post({ gateway, agent, newId, below }, route = 'main') {
  const id = newId();
  const body = bodyOf(id, 20 + below(200_000));
  const { text } = await gateway.sendRaw(`/${route}/digest/0/${id}`, { agent, body: below(2) ? body : [body] });
  assert.equal(text, digestOf(body));
}

/** A plugin reads the whole body, so it needs room in the budget. */
async function readPost({ gateway, agent, newId, below, conditions }) {
  const id = newId();
  const body = jsonOf(id, 20 + below(30_000));
  const { status, text } = await gateway.sendRaw(`/read/digest/0/${id}`, { agent, body, headers: JSON_TYPE });
  if (status === 503 && conditions.budgetIsFull) assert.match(text, NO_ROOM);
  else assert.equal(text, digestOf(body));
}

const expectStatus =
  (path, status) =>
  async ({ gateway, agent, newId }) => {
    assert.equal((await gateway.sendRaw(`${path}/0/${newId()}`, { agent })).status, status);
  };

async function refusedUpload(client) {
  const chunked = client.below(2) === 1;
  const headers = { 'content-type': 'multipart/form-data', ...(!chunked && { 'content-length': 2 * MIB }) };
  const request = begin(client, `/main/digest/0/${client.newId()}`, headers);
  if (chunked) request.write(Buffer.alloc(MIB + 1));
  const [response] = await once(request, 'response');
  request.destroy();
  assert.equal(response.statusCode, 403);
}

/** Leaves in the middle of its upload, or while it waits for the answer. */
async function abortEarly(client) {
  const id = client.newId();
  const request = begin(client, `/main/hang/0/${id}`);
  request[client.below(2) ? 'write' : 'end'](bodyOf(id, 1000));
  const answered = once(request, 'response').then(([{ statusCode }]) => assert.fail(`${id} got ${statusCode}`));
  await Promise.race([once(client.backend.arrivals, id), answered]);
  request.socket[client.below(2) ? 'destroy' : 'resetAndDestroy']();
}

async function abortDownload({ gateway, agent, newId }) {
  const id = newId();
  const response = await gateway.open(`/main/stream/0/${id}`, { agent });
  const [piece] = await once(response, 'data');
  response.destroy();
  assert.equal(String(piece), id);
}

async function slowReader({ gateway, agent, newId }) {
  const id = newId();
  const chunks = [];
  for await (const chunk of await gateway.open(`/main/get/${4 * MIB}/${id}`, { agent })) {
    if (chunks.push(chunk) <= 4) await delay(50);
  }
  assertOwn(Buffer.concat(chunks), id, 4 * MIB);
}

/** The upstream dies in the middle of its body. Before the head has gone out that is a 502; after, a broken transfer. */
async function cutReply({ gateway, agent, newId }) {
  const ending = await gateway.sendRaw(`/main/cut/0/${newId()}`, { agent }).catch((error) => error);
  assert.ok(ending.code === 'ECONNRESET' || ending.status === 502, `it ended with ${ending.status ?? ending.message}`);
}

async function websocket({ gateway, newId, below }) {
  const id = newId();
  const socket = new WebSocket(`ws://${LOOPBACK}:${gateway.port}/main/ws/0/${id}`);
  const closed = new Promise((resolve) => socket.on('error', () => {}).on('close', resolve));
  const next = (event) => Promise.race([once(socket, event), closed.then(() => Promise.reject(new Error('closed')))]);
  await next('open');
  for (const size of [20, 20 + below(100_000)]) {
    socket.send(bodyOf(id, size));
    assertOwn((await next('message'))[0], id, size);
  }
  [() => socket.close(1000), () => socket.terminate(), () => socket.send('reset')][below(3)]();
  await closed;
}

/** Adds a route, uses it at once on a new connection, and removes it. Each client has its own, so their number is bounded. */
async function routeChange(client) {
  const { gateway, backend, name, newId } = client;
  const ids = { selector: { id: name }, rule: { id: name } };
  await addRoute(gateway, `/${name}/**`, backend, {}, ids);
  await get({ ...client, agent: false }, name);
  await gateway.keyed(`/shenyu/plugin/selector/delete?pluginName=divide&id=${name}`);
  assert.equal((await gateway.sendRaw(`/${name}/get/0/${newId()}`)).status, 404);
}

/** Each kind with its weight. */
export const HTTP1_CLIENTS = {
  get: [50, get],
  'get, new connection': [10, (client) => get({ ...client, agent: false })],
  post: [15, post],
  'post, kept for a retry': [3, (client) => post(client, 'again')],
  'post, read by a plugin': [3, readPost],
  'synced route': [6, (client) => get(client, 'synced')],
  'synced guard': [3, expectStatus('/synced/guarded', 403)],
  timeout: [3, expectStatus('/hasty/hang', 504)],
  'refused upload': [2, refusedUpload],
  'abort before the reply': [4, abortEarly],
  'abort in the reply': [4, abortDownload],
  'slow reader': [1, slowReader],
  'upstream reset': [3, expectStatus('/main/reset', 502)],
  'upstream cut': [3, cutReply],
  websocket: [4, websocket],
  'route change': [1, routeChange],
};
