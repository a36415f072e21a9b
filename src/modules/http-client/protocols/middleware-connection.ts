import { type ClientRequest, type IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { createProxyMiddleware, type Plugin, proxyEventsPlugin, type RequestHandler } from 'http-proxy-middleware';
import { HeaderList } from '../../../core/exchange/header-list.js';
import type { Call } from '../pool/call.js';
import type { ConnectionOwner } from '../pool/connection.js';
import { Http1Connection, KEEP_ALIVE_MARGIN_MS } from './http1-connection.js';
import { mayDesynchronize } from './http1/request-writer.js';
import { keepAliveMsOf } from './http1/response-head.js';
import { AttemptRequest } from './web-client/attempt-request.js';
import { writeHead } from './web-client/outgoing-head.js';
import { PoolAgent } from './web-client/pool-agent.js';

/** It only subscribes the handlers of `on`, whatever the request's class, but is not typed so. */
const eventsPlugin = proxyEventsPlugin as unknown as Plugin<AttemptRequest>;

function destroy(this: Socket): void {
  this.destroy();
}

/** The scheme is `http:` for every upstream, because the pool's socket has TLS already. */
function targetOf({ call }: AttemptRequest) {
  const { hostname, port } = call.request.endpoint;
  return { protocol: 'http:', host: hostname, port };
}

/** A holder takes the risk of an upstream that is out of step, because a new connection would not be signed in. */
function mayReuse({ request }: Call, outgoing: ClientRequest): boolean {
  const isSafe = request.holder !== undefined || !mayDesynchronize(request);
  return isSafe && outgoing.shouldKeepAlive && outgoing.writableFinished;
}

/** Node undoes only `chunked`. With any other coding, the client would get bytes that nothing tells it to decode. */
function hasForeignCoding(headers: HeaderList): boolean {
  const codings = headers.getAll('transfer-encoding');
  return codings.length > 0 && codings.join().toLowerCase() !== 'chunked';
}

/** The `webClient` strategy: http-proxy-middleware makes each call, through Node's own client. */
export class MiddlewareConnection extends Http1Connection {
  /** Each connection has its own, because a middleware has one agent and an agent chooses the socket. */
  private readonly middleware: RequestHandler<AttemptRequest>;
  private outgoing: ClientRequest | undefined = undefined;
  private response: IncomingMessage | undefined = undefined;

  constructor(socket: Socket, owner: ConnectionOwner, maxHeaderSize: number) {
    super(socket, owner);
    const onError = (error: Error, attempt: AttemptRequest) => this.onLost(attempt.call, error);
    this.middleware = createProxyMiddleware<AttemptRequest>({
      router: targetOf,
      agent: new PoolAgent(socket, maxHeaderSize),
      toProxy: true,
      selfHandleResponse: true,
      // The other default plugins log, which the gateway does itself.
      ejectPlugins: true,
      plugins: [eventsPlugin],
      on: {
        proxyReq: (outgoing, attempt) => this.send(attempt, outgoing),
        proxyRes: (response, attempt) => this.relay(attempt.call, response),
        error: onError,
        econnreset: onError,
      },
    });
  }

  resume(): void {
    this.response?.resume();
  }

  protected write(call: Call): void {
    const attempt = new AttemptRequest(this.socket, call);
    void this.middleware(attempt, new ServerResponse(attempt), (error: unknown) => call.break(error as Error));
  }

  private send(attempt: AttemptRequest, outgoing: ClientRequest): void {
    const { call } = attempt;
    if (call !== this.call) return;
    this.outgoing = outgoing;
    this.socket.off('data', destroy);
    outgoing.on('information', ({ statusCode, rawHeaders }) => call.interim(statusCode, rawHeaders));
    // Node closes on a 101 that was not asked for, and reports no error.
    outgoing.on('close', () => {
      if (call === this.call && !this.response) this.lose(new Error('the upstream sent no response'));
    });
    try {
      writeHead(outgoing, call);
      attempt.startBody(outgoing);
    } catch (error) {
      call.break(error as Error);
    }
  }

  private relay(call: Call, response: IncomingMessage): void {
    response.on('error', (error) => this.onLost(call, error));
    if (call !== this.call) return;
    const outgoing = this.outgoing!;
    const headers = new HeaderList(response.rawHeaders);
    if (hasForeignCoding(headers))
      return call.break(new Error('the upstream used a transfer coding other than chunked'));
    this.response = response;
    call.head(response.statusCode!, response.rawHeaders.slice(), response.statusMessage ?? '');
    response.on('data', (chunk: Buffer) => call.data(chunk) || response.pause());
    response.on('end', () => {
      if (call !== this.call) return;
      this.outgoing = this.response = undefined;
      if (mayReuse(call, outgoing)) this.park(headers);
      else this.close();
      this.complete(response.rawTrailers.length > 0 ? response.rawTrailers : undefined);
    });
  }

  private onLost(call: Call, error: Error): void {
    if (call === this.call && !this.response?.complete) this.lose(error);
  }

  /** Bytes that nobody asked for must never be read as the next reply. */
  private park(headers: HeaderList): void {
    this.socket.on('data', destroy);
    this.idleLimitMs = keepAliveMsOf(headers.getAll('keep-alive').join()) - KEEP_ALIVE_MARGIN_MS;
    if (this.idleLimitMs <= 0) this.close();
  }
}
