// The upstream client on its own, with no gateway around it.
import net from 'node:net';
import { resolve } from 'node:path';
import { Endpoint } from '#src/core/upstream/endpoint.js';
import { createPooledClient, withWatchers } from '#src/modules/http-client/create-client.js';
import { Dialer } from '#src/modules/http-client/dial/dialer.js';
import { HttpClientConfig, UpstreamLimitsConfig } from '#src/modules/http-client/http-client.config.js';
import { onCleanup } from './cleanup.js';
import { expectFields } from './expect-fields.js';
import { serve } from './net.js';

export const STRATEGIES = ['netty', 'webClient'];

/** Everything that a listener heard. `done` resolves with the same object after the end or the failure. */
function recorder({ pause = () => false }) {
  const chunks = [];
  const heard = {
    get body() {
      return Buffer.concat(chunks);
    },
    get text() {
      return heard.body.toString('latin1');
    },
  };
  let finish;
  heard.done = new Promise((settle) => (finish = (more) => settle(Object.assign(heard, more))));
  heard.listener = {
    onInterim: (status, headers) => (heard.interims ??= []).push({ status, headers }),
    onHead: (status, headers, statusText) => Object.assign(heard, { status, headers, statusText }),
    onData: (chunk) => (chunks.push(chunk), !pause()),
    onEnd: (trailers) => finish({ ended: true, ...(trailers && { trailers }) }),
    onError: (error) => finish({ failure: error.failure, message: error.message }),
    onUpgrade: (headers, socket) => finish({ status: 101, headers, socket }),
  };
  return heard;
}

/** `settings` are those of `shenyu.httpclient`, with `limits` for `yugate.limits` and `dir` for where files lie. */
export async function startClient({ pool, proxy, ssl, limits, dir = '.', ...settings } = {}) {
  const config = Object.assign(new HttpClientConfig(), { keepAlive: true }, settings);
  for (const [name, section] of Object.entries({ pool, proxy, ssl })) Object.assign(config[name], section);
  const logged = [];
  const write = (message, fields) => logged.push({ message, ...fields });
  const log = { debug: write, info: write, warn: write, error: write };
  const dialer = new Dialer(config, (path) => resolve(dir, path));
  const pooled = await createPooledClient(config, Object.assign(new UpstreamLimitsConfig(), limits), dialer, log);
  const client = withWatchers(pooled, config, log);
  onCleanup(() => pooled.close());

  function open(upstream, target = '/', { headers = [], upgrade, pause, ...options } = {}) {
    const endpoint = new Endpoint(new URL(upstream.url ?? upstream));
    const defaults = { method: options.body ? 'POST' : 'GET', body: null, clientKeepsAlive: false, fresh: false };
    const request = { ...defaults, ...options, endpoint, target, headers: ['host', endpoint.authority, ...headers] };
    if (Buffer.isBuffer(request.body)) request.body = [request.body];
    const heard = recorder({ pause });
    heard.call = upgrade ? client.upgrade(request, heard.listener) : client.send(request, heard.listener);
    return heard;
  }
  return { pooled, dialer, logged, open, send: (...call) => open(...call).done, usage: () => client.usage()[0] };
}

/** A server that calls `respond(socket, turn)` for each piece that ends a request's head. `turn` counts from 0 on each connection. */
export function startRawUpstream(respond) {
  const server = net.createServer((socket) => {
    let turn = 0;
    socket.on('data', (chunk) => chunk.includes('\r\n\r\n') && respond(socket, turn++, chunk.toString('latin1')));
  });
  return serve(server);
}

export const OK = 'HTTP/1.1 200 OK\r\ncontent-length: 2\r\n\r\nok';

/** `expectFields`, with the call's own error message beside any difference. */
export const assertHeard = (heard, expected) => expectFields(heard, expected, heard.message);
