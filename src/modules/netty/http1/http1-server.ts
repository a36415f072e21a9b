import { createServer, type Server, type ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { HeaderList, sameName } from '../../../core/exchange/header-list.js';
import type { RequestPipeline } from '../../proxy/index.js';
import type { Admission } from '../admission.js';
import { channelsOf, type HttpDecoderConfig, type NettyConfig } from '../netty.config.js';
import { emptyRefusal, type Refusal, refuse, TOO_MANY_CONNECTIONS, TOO_MANY_REQUESTS } from '../refusals.js';
import { statusOfBadHead } from '../request-head.js';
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
    private readonly pipeline: RequestPipeline,
    private readonly connections: Connections,
    private readonly admission: Admission,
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
    let refusal = expectation === 'unknown' ? emptyRefusal(417) : this.refusalOf(connection, downstream);
    // The body of a request that is refused for its head may be framed in a way that the parser misreads.
    if (refusal) downstream.keepsAlive = false;
    else if (!this.admission.enter(downstream.target)) refusal = TOO_MANY_REQUESTS;
    connection.begin(downstream, response, refusal === undefined);
    this.handle(downstream, refusal);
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
      this.handle(
        downstream,
        request.method === 'CONNECT' ? emptyRefusal(405) : this.refusalOf(connection, downstream),
      );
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

  private refusalOf(connection: Connection, downstream: Http1Downstream): Refusal | undefined {
    const { request, target } = downstream;
    if (connection.isOverflow && !this.admission.admitsPast('connections', target)) return TOO_MANY_CONNECTIONS;
    const status = request.hasBadFraming ? 400 : statusOfBadHead(downstream, this.decoder, request.isHttp11);
    return status === 0 ? undefined : emptyRefusal(status);
  }

  private handle(downstream: Http1Downstream, refusal: Refusal | undefined): void {
    if (!refusal) return this.pipeline.handle(downstream);
    this.connections.accessLog?.refused(downstream.peerAddress, refusal.status, downstream.method, downstream.target);
    refuse(downstream, refusal);
  }

  private onClientError(error: ParseError, socket: Duplex): void {
    const status = statusOfParseError(error, this.decoder);
    if (status === 0) socket.destroy();
    else this.connections.of(socket)?.refuse(status);
  }
}
