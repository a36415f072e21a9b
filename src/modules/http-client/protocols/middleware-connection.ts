import type { ClientRequest, IncomingMessage, ServerResponse } from 'node:http';
import { createProxyMiddleware } from 'http-proxy-middleware';
import type { Call } from '../pool/call.js';
import { NO_AGENT, NodeConnection } from './node-connection.js';

const NO_SOCKET = { destroyed: false };
const STAND_IN_RESPONSE = { headersSent: true, finished: true } as ServerResponse;

const middleware = createProxyMiddleware({
  // The pool has already chosen the socket, TLS included.
  target: { protocol: 'http:', host: 'upstream.invalid', port: 80 },
  agent: NO_AGENT,
  toProxy: true,
  selfHandleResponse: true,
  ejectPlugins: true,
  // Each connection hears its own errors. Without a listener here, http-proxy throws them.
  plugins: [(proxy) => proxy.on('error', () => {})],
});

/**
 * What http-proxy takes for the incoming request, one for each attempt. It shows no path and no headers, because
 * http-proxy would merge slashes and give a chunked DELETE a length of 0; `pipe` puts the real ones in.
 */
class StandInRequest {
  readonly url = '/';
  readonly headers = {};
  readonly socket = NO_SOCKET;
  readonly method: string;

  constructor(
    private readonly connection: NodeConnection,
    private readonly call: Call,
  ) {
    this.method = call.request.method;
  }

  on(): this {
    return this;
  }

  pipe(outgoing: ClientRequest): void {
    this.connection.drive(this.call, outgoing);
  }
}

/** The `webClient` strategy. */
export class MiddlewareConnection extends NodeConnection {
  protected write(call: Call): void {
    const request = new StandInRequest(this, call) as unknown as IncomingMessage;
    void middleware(request, STAND_IN_RESPONSE, (error: unknown) => call.break(error as Error));
  }
}
