import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { RequestPipeline } from '../proxy/index.js';
import type { Connections } from './connections.js';
import { GatewayRequest } from './gateway-request.js';
import { channelsOf, type HttpDecoderConfig, type NettyConfig } from './netty.config.js';
import {
  emptyRefusal,
  type Refusal,
  refuse,
  refuseOnSocket,
  TOO_MANY_CONNECTIONS,
  TOO_MANY_REQUESTS,
} from './refusals.js';
import { type ParseError, statusOfBadHead, statusOfParseError } from './request-head.js';

/** Decides on requests at the limits, and counts those that it refuses. */
export interface Admission {
  hasRoomFor(request: IncomingMessage): boolean;
  /** For a request on a connection past the limit. */
  letsThrough(request: IncomingMessage): boolean;
}

/** Parses HTTP on the sockets that it is given, and passes each sound request to the pipeline. */
export class Http1Server {
  private readonly server: Server;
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
      .on('request', (request, response) => this.onRequest(request, response, false))
      .on('checkContinue', (request, response) => this.onRequest(request, response, true))
      .on('upgrade', (request, socket, head) => this.onUpgrade(request, socket, head))
      .on('connect', (request, socket) => this.refuseAndClose(request, socket, emptyRefusal(405)))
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

  private onRequest(request: IncomingMessage, response: ServerResponse, expectsContinue: boolean): void {
    const { socket } = request;
    const connection = this.connections.of(socket);
    // The connection has been refused, and the client could not be told of this request's result.
    if (!connection || connection.isPoisoned || socket.writableEnded) return;
    if (connection.isOverflow && !this.admission.letsThrough(request)) {
      return this.refuseAndClose(request.resume(), socket, TOO_MANY_CONNECTIONS);
    }
    connection.begin(request, response);
    if (this.closing || connection.isOverflow) response.shouldKeepAlive = false;
    const status = statusOfBadHead(request, this.decoder);
    connection.isPoisoned = status !== 0 || connection.isOverflow;
    if (status === 0 && this.admission.hasRoomFor(request)) {
      return this.pipeline.handle(request, response, expectsContinue);
    }
    const refusal = status === 0 ? TOO_MANY_REQUESTS : emptyRefusal(status);
    this.connections.accessLog?.refused(socket, refusal.status, request);
    refuse(response, refusal);
  }

  private onUpgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    // Node has taken its own error listener off.
    socket.on('error', () => {});
    const connection = this.connections.of(socket);
    // Behind an unanswered request, the tunnel's bytes would mix with that response.
    if (!connection?.isBetweenRequests()) return void socket.destroy();
    if (connection.isOverflow && !this.admission.letsThrough(request)) {
      return this.refuseAndClose(request, socket, TOO_MANY_CONNECTIONS);
    }
    const status = statusOfBadHead(request, this.decoder);
    if (status !== 0) return this.refuseAndClose(request, socket, emptyRefusal(status));
    connection.markUpgraded();
    this.pipeline.handleUpgrade(request, socket as Socket, head);
  }

  private refuseAndClose(request: IncomingMessage, socket: Duplex, refusal: Refusal): void {
    this.connections.accessLog?.refused(request.socket, refusal.status, request);
    refuseOnSocket(socket, refusal);
  }

  private onClientError(error: ParseError, socket: Duplex): void {
    const status = statusOfParseError(error, this.decoder);
    if (status === 0) socket.destroy();
    else this.connections.of(socket)?.refuse(status);
  }
}
