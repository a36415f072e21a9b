import { createServer, type Server, type ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { HeaderList, sameName } from '../../../core/exchange/header-list.js';
import type { HttpDecoderConfig } from '../head-limits.config.js';
import { channelsOf, type NettyConfig } from '../netty.config.js';
import type { Reception } from '../reception.js';
import { type Refusal, TOO_MANY_REQUESTS } from '../refusals.js';
import type { Connection } from './connection.js';
import type { Connections } from './connections.js';
import { GatewayRequest } from './gateway-request.js';
import { Http1Downstream } from './http1-downstream.js';
import { type ParseError, statusOfParseError } from './parse-errors.js';

type Expectation = 'none' | 'continue' | 'unknown';

/** Has Node parse HTTP/1 on the sockets that it is given, and passes each sound request to the pipeline. */
export class Http1Server {
  private readonly server: Server<typeof GatewayRequest>;
  private readonly decoder: HttpDecoderConfig;
  private closing = false;

  constructor(
    config: NettyConfig,
    private readonly reception: Reception,
    private readonly connections: Connections,
  ) {
    const decoder = (this.decoder = config.httpDecoder);
    // It never listens, so Node's own header and request timeouts do not run: `Connections` has them.
    this.server = createServer({
      IncomingMessage: GatewayRequest,
      maxHeaderSize: decoder.maxInitialLineLength + decoder.maxHeaderSize,
      insecureHTTPParser: false,
      // Checked with the rest of the head, so that it is refused and logged like the rest.
      requireHostHeader: false,
      keepAliveTimeout: 0,
    });
    // Past `maxHeadersCount` Node drops headers in silence. Their size already bounds their number.
    Object.assign(this.server, {
      maxHeadersCount: 0,
      httpAllowHalfOpen: channelsOf(config).socketChannel.allowHalfClosure,
    });
    this.server
      .on('request', (request, response) => this.onRequest(request, response, 'none'))
      .on('checkContinue', (request, response) => this.onRequest(request, response, 'continue'))
      .on('checkExpectation', (request, response) => this.onRequest(request, response, 'unknown'))
      .on('upgrade', (request, socket, rest) => this.onUpgrade(request, socket, rest))
      .on('connect', (request, socket, rest) => this.onUpgrade(request, socket, rest))
      .on('clientError', (error, socket) => this.onClientError(error, socket));
  }

  serve(socket: Socket, isOverflow: boolean): void {
    this.connections.add(socket, isOverflow);
    this.server.emit('connection', socket);
  }

  /** From now on every response ends its connection, which a client can follow without losing a request. */
  announceClose(): void {
    this.closing = true;
    this.connections.announceClose();
  }

  private onRequest(request: GatewayRequest, response: ServerResponse, expectation: Expectation): void {
    const connection = this.connections.of(request.socket);
    if (connection?.receive(request)) this.start(connection, request, response, expectation);
    else connection?.awaitTurn(this.start.bind(this, connection, request, response, expectation));
  }

  private start(connection: Connection, request: GatewayRequest, response: ServerResponse, expectation: Expectation) {
    const keepsAlive = response.shouldKeepAlive && !this.closing && !connection.isOverflow;
    const downstream = new Http1Downstream(connection, request, false, keepsAlive);
    downstream.awaitsContinue = expectation === 'continue';
    let refusal = this.refusalOf(connection, downstream, expectation === 'unknown' ? 417 : 0);
    // The body of a request that is refused for its head may be framed in a way that the parser misreads.
    if (refusal) downstream.keepsAlive = false;
    else if (!this.reception.admission.enter(downstream.target)) refusal = TOO_MANY_REQUESTS;
    connection.begin(downstream, response, refusal === undefined);
    this.reception.handle(downstream, refusal);
  }

  /** Node has stopped parsing, and `rest` is what followed the head. */
  private onUpgrade(request: GatewayRequest, socket: Duplex, rest: Buffer): void {
    const connection = this.connections.of(socket);
    if (!connection) return;
    if (rest.length > 0) socket.unshift(rest);
    const start = () => {
      if (request.method !== 'CONNECT' && !request.offersWebsocket) return this.parseWithoutOffer(request, socket);
      const downstream = new Http1Downstream(connection, request, true, false);
      connection.begin(downstream, undefined, false);
      this.reception.handle(downstream, this.refusalOf(connection, downstream, request.method === 'CONNECT' ? 405 : 0));
    };
    if (connection.receive(request)) start();
    else connection.awaitTurn(start);
  }

  /** Node's parser hides its errors behind an offer that is not taken up, and drops what follows it. So it starts anew. */
  private parseWithoutOffer({ method, url, httpVersion, rawHeaders }: GatewayRequest, socket: Duplex): void {
    let head = `${method} ${url} HTTP/${httpVersion}\r\n`;
    for (const [name, value] of new HeaderList(rawHeaders))
      if (!sameName(name, 'upgrade')) head += `${name}: ${value}\r\n`;
    socket.unshift(`${head}\r\n`, 'latin1');
    this.server.emit('connection', socket);
    socket.resume();
  }

  /** `status` refuses the request for a fault that the caller has found, unless it is 0. */
  private refusalOf({ isOverflow }: Connection, downstream: Http1Downstream, status: number): Refusal | undefined {
    const { request } = downstream;
    const faultStatus = status || (request.hasBadFraming ? 400 : 0);
    return this.reception.refusalOf(downstream, { isOverflow, needsHost: request.isHttp11, faultStatus });
  }

  private onClientError(error: ParseError, socket: Duplex): void {
    const status = statusOfParseError(error, this.decoder);
    if (status === 0) socket.destroy();
    else this.connections.of(socket)?.refuse(status);
  }
}
