import { type IncomingMessage, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import { Readable } from 'node:stream';
import { createNodeRequest, nodeHeadersOf } from '../../../common/middleware/node-request.js';
import { HeaderList } from '../../../core/exchange/header-list.js';
import { toBuffer } from '../decode-body.js';
import type { OpenExchange } from '../open-exchange.js';

/** Nest's router. */
export type OwnEndpoints = (request: IncomingMessage, response: ServerResponse) => void;

/** The body is asked of the client only when a controller reads it, which is after its guards. */
function requestOf(exchange: OpenExchange, url: string): IncomingMessage {
  const request = createNodeRequest(exchange.method, new Socket());
  Object.assign(request, { url, headers: nodeHeadersOf(exchange.headers), exchange });
  let source: Readable | undefined;
  request._read = () => {
    if (source) return void source.resume();
    const body = exchange.body.open();
    source = body instanceof Readable ? body : Readable.from(body ?? []);
    source.on('data', (chunk: Buffer) => request.push(chunk) || source!.pause());
    source.on('end', () => {
      request.complete = true;
      request.push(null);
    });
  };
  exchange.onEnd(() => request.destroy());
  return request;
}

/** The gateway's controllers all answer in one piece, by `end`. */
function responseOf(exchange: OpenExchange, request: IncomingMessage): ServerResponse {
  const response = new ServerResponse(request);
  const { client } = exchange;
  response.end = (body?: unknown) => {
    if (client.status !== undefined) return response;
    const headers = new HeaderList();
    for (const [name, values] of Object.entries(response.getHeaders())) {
      for (const value of [values].flat()) headers.appendBytes(name, String(value));
    }
    const bytes = toBuffer((body as Uint8Array | string | undefined) ?? '');
    try {
      client.head(response.statusCode, undefined, headers.raw, Number(headers.get('content-length') ?? bytes.length));
      if (exchange.method !== 'HEAD') client.write(bytes);
      client.end();
    } catch (error) {
      exchange.fail(error);
    }
    return response;
  };
  return response;
}

/** Has one of Nest's controllers answer, whatever the client's protocol. Express gets objects that have no connection. */
export function callController(endpoints: OwnEndpoints, exchange: OpenExchange, url: string): void {
  const request = requestOf(exchange, url);
  endpoints(request, responseOf(exchange, request));
}
