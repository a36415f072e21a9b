// For tests of the listener and its workers.
import assert from 'node:assert/strict';
import { rawClient, startUpstream, until } from './net.js';

export const TWO_WORKERS = { 'shenyu.netty.http.workerCount': 2 };

/** Dotted settings for the keys of `values`. */
export const under = (prefix, values) =>
  Object.fromEntries(Object.entries(values).map(([key, value]) => [`${prefix}.${key}`, value]));

/** The JSON log entries that a gateway has printed. */
export const logOf = (gateway) =>
  gateway
    .output()
    .split('\n')
    .slice(0, -1)
    .filter((line) => line.startsWith('{'))
    .map((line) => JSON.parse(line));

export const workerPids = async (gateway) => (await gateway.status()).workers.map(({ pid }) => pid);

export const head = (line, ...headers) => [`${line} HTTP/1.1`, 'Host: x', ...headers, '', ''].join('\r\n');

/** Sends `bytes` on a new connection, and gives the status of the first answer. */
export function rawStatus(port, bytes) {
  const client = rawClient(port, bytes);
  return until(() => Number(/^HTTP\/1\.1 (\d{3}) /.exec(client.text)[1])).finally(() => client.socket.destroy());
}

export const untilClosed = (client) => until(() => assert.ok(client.closed, `still open after: ${client.text}`));

/** An upstream that answers `A`, but keeps the response to a path with `hold` in it, in `held`. */
export async function startHoldingUpstream() {
  const held = [];
  const respond = ({ url }, response) => (url.includes('hold') ? held.push(response) : response.end('A'));
  const upstream = await startUpstream('A', { respond });
  return { ...upstream, held, untilHolding: (count) => until(() => assert.equal(held.length, count)) };
}
