// The kinds of HTTP/2 client. They report as those of HTTP/1 do: a stream that was lost is not an AssertionError.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { constants } from 'node:http2';
import { setTimeout as delay } from 'node:timers/promises';
import { bodyOf, digestOf } from './backend.js';
import { assertOwn, JSON_TYPE, jsonOf, MIB, NO_ROOM } from './clients.js';
import { RESET_BURST } from './sessions.js';

const download = (connection, path) => connection.open(path, { ':method': 'GET' }, { endStream: true });

/** The reply of a stream that ended in good order. */
async function replyOf(outcome) {
  const reply = await outcome;
  if (reply.code !== 'NO_ERROR' || !reply.status) throw new Error(`the stream ended with ${reply.code}`);
  // After a GOAWAY, Node's client reports the streams of a connection that was reset as ended with NO_ERROR.
  if (reply.body.length < Number(reply.headers['content-length']))
    throw new Error(`the stream ended after ${reply.body.length} bytes, short of its length`);
  return reply;
}

/** Waits for `event`, and rejects if the stream ends first. */
function before(outcome, event) {
  const ended = replyOf(outcome).then(({ status }) => assert.fail(`the stream ended early, with ${status}`));
  return Promise.race([event, ended]);
}

async function get({ sessions, newId, below }, connection = sessions.any(below)) {
  const [id, size] = [newId(), 20 + below(4000)];
  assertOwn((await replyOf(connection.call(`/main/get/${size}/${id}`))).body, id, size);
}

async function getOnNewConnection(client) {
  const connection = client.sessions.connect();
  await get(client, connection).finally(() => connection.session.close());
}

/** The largest bodies are past a stream's flow-control window. */
async function post({ sessions, newId, below }, route = 'main') {
  const id = newId();
  const body = bodyOf(id, 20 + below(400_000));
  const headers = below(2) ? { 'content-length': body.length } : {};
  const { text } = await replyOf(sessions.any(below).call(`/${route}/digest/0/${id}`, { headers, body }));
  assert.equal(text, digestOf(body));
}

async function readPost({ sessions, newId, below, conditions }) {
  const id = newId();
  const body = jsonOf(id, 20 + below(30_000));
  const outcome = sessions.forReset(below).call(`/read/digest/0/${id}`, { headers: JSON_TYPE, body });
  const { status, text } = await replyOf(outcome);
  if (status === 503 && conditions.budgetIsFull) assert.match(text, NO_ROOM);
  else assert.equal(text, digestOf(body));
}

const expectStatus =
  (path, status) =>
  async ({ sessions, newId, below }) => {
    assert.equal((await replyOf(sessions.any(below).call(`${path}/0/${newId()}`))).status, status);
  };

async function refusedUpload({ sessions, newId, below }) {
  const hasLength = below(2) === 1;
  const headers = { 'content-type': 'multipart/form-data', ...(hasLength && { 'content-length': 2 * MIB }) };
  const { stream, outcome } = sessions.forReset(below).open(`/main/digest/0/${newId()}`, headers);
  if (!hasLength) stream.write(Buffer.alloc(MIB + 1));
  const [response] = await before(outcome, once(stream, 'response'));
  stream.destroy();
  assert.equal(response[':status'], 403);
}

/** Resets its stream in the middle of the upload, or while it waits for the answer. */
async function resetEarly({ sessions, backend, newId, below }, connection = sessions.forReset(below)) {
  const id = newId();
  const { stream, outcome } = connection.open(`/main/hang/0/${id}`);
  stream[below(2) ? 'write' : 'end'](bodyOf(id, 1000));
  await before(outcome, once(backend.arrivals, id));
  stream.destroy(new Error('the client has left'));
}

async function resetDownload({ sessions, newId, below }) {
  const id = newId();
  const { stream, outcome } = download(sessions.forReset(below), `/main/stream/0/${id}`);
  const [piece] = await before(outcome, once(stream, 'data'));
  stream.close(constants.NGHTTP2_CANCEL);
  assert.equal(String(piece), id);
}

/** Holds back one stream of a connection whose other streams must go on. */
async function slowReader({ sessions, newId, below }) {
  const id = newId();
  const { stream, outcome } = download(sessions.any(below), `/main/get/${4 * MIB}/${id}`);
  stream.pause();
  await delay(200);
  stream.resume();
  assertOwn((await replyOf(outcome)).body, id, 4 * MIB);
}

/** The upstream dies in the middle of its body. Before the head has gone out that is a 502; after, a reset stream. */
async function cutReply({ sessions, newId, below }) {
  const { status, code } = await sessions.forReset(below).call(`/main/cut/0/${newId()}`);
  if (status !== 502 && code !== 'INTERNAL_ERROR') throw new Error(`the stream ended with ${status} and ${code}`);
}

/** Sends half of a body, waits for `meanwhile`, and sends the rest, which must still be served. */
async function uploadAround(connection, backend, id, meanwhile) {
  const body = bodyOf(id, 2000);
  const { stream, outcome } = connection.open(`/main/digest/0/${id}`);
  stream.write(body.subarray(0, 1000));
  await before(outcome, once(backend.arrivals, id));
  await before(outcome, meanwhile());
  stream.end(body.subarray(1000));
  assert.equal((await replyOf(outcome)).text, digestOf(body));
}

async function goAway({ sessions, backend, newId, below }) {
  const connection = sessions.forReset(below);
  await uploadAround(connection, backend, newId(), () => {
    sessions.retire(connection);
    return delay(50);
  });
}

async function tooManyResets(client) {
  const connection = client.sessions.connect();
  const closed = new Promise((resolve) => connection.session.on('close', resolve));
  for (let resets = 0; resets <= RESET_BURST; resets++) await resetEarly(client, connection);
  await closed;
  if (connection.goaways.length === 0) throw new Error('the connection ended without GOAWAY');
  assert.equal(connection.goaways[0][0], 'ENHANCE_YOUR_CALM');
}

/** Stops the gateway in the middle of an upload, which must be told with GOAWAY and still be served. */
export async function stopDuringUpload(subject, backend, connection) {
  let stopped;
  await uploadAround(connection, backend, 'drain', () => {
    stopped = subject.stop();
    return Promise.race([once(connection.session, 'goaway'), stopped]);
  });
  assert.equal(connection.goaways[0]?.[0], 'NO_ERROR', 'the GOAWAY of the drain');
  await stopped;
}

/** Each kind with its weight. One of weight 0 runs once in a round. */
export const HTTP2_CLIENTS = {
  'HTTP/2 get': [30, get],
  'HTTP/2 get, new connection': [4, getOnNewConnection],
  'HTTP/2 post': [10, post],
  'HTTP/2 post, kept for a retry': [2, (client) => post(client, 'again')],
  'HTTP/2 post, read by a plugin': [2, readPost],
  'HTTP/2 synced guard': [2, expectStatus('/synced/guarded', 403)],
  'HTTP/2 timeout': [2, expectStatus('/hasty/hang', 504)],
  'HTTP/2 refused upload': [2, refusedUpload],
  'HTTP/2 reset before the reply': [3, resetEarly],
  'HTTP/2 reset in the reply': [3, resetDownload],
  'HTTP/2 slow reader': [1, slowReader],
  'HTTP/2 upstream reset': [2, expectStatus('/main/reset', 502)],
  'HTTP/2 upstream cut': [2, cutReply],
  'HTTP/2 GOAWAY from the client': [1, goAway],
  'HTTP/2 GOAWAY for too many resets': [0, tooManyResets],
};
