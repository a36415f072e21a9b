import type { Socket } from 'node:net';
import type { Logger } from '../../core/plugin/logger.js';
import type { Downstream } from '../proxy/index.js';
import type { AccessLog } from './access-log.js';
import { Admission } from './admission.js';
import { Connections } from './http1/connections.js';
import { Http1Server } from './http1/http1-server.js';
import type { Http2Server } from './http2/http2-server.js';
import type { CreateHttp2Server } from './http2/http2-server.provider.js';
import type { ListenerLimitsConfig } from './listener.config.js';
import { channelsOf, type NettyConfig } from './netty.config.js';
import { Overflow } from './overflow.js';
import { Reception } from './reception.js';
import { refuseConnection } from './refusals.js';
import { SocketOptions } from './socket/socket-options.js';
import type { TlsTerminator } from './tls/tls-terminator.js';

type Serve = (socket: Socket) => void;

export interface ListenerLoad {
  readonly pid: number;
  readonly connections: number;
  readonly requests: number;
  readonly refused: { readonly connections: number; readonly requests: number };
}

export interface PortServerOptions {
  readonly netty: NettyConfig;
  readonly limits: ListenerLimitsConfig;
  readonly createHttp2Server: CreateHttp2Server;
  readonly accessLog: AccessLog | undefined;
  readonly log: Logger;
  /** Absent on a port that speaks plain HTTP. */
  readonly tls: TlsTerminator | undefined;
  /** Absent on a port that serves no health endpoints. */
  readonly isProbe: ((path: string) => boolean) | undefined;
  readonly serve: (downstream: Downstream) => void;
}

/** A worker's side of one port: it serves accepted sockets, within the limits, until it is drained. */
export class PortServer {
  private readonly sockets = new Set<Socket>();
  private readonly connections: Connections;
  private readonly http1: Http1Server;
  private readonly http2: Http2Server | undefined;
  private readonly options: SocketOptions;
  private readonly overflow: Overflow;
  private readonly isSecure: boolean;
  private readonly serve: Serve;
  private readonly serveOverflow: Serve;
  private readonly admission: Admission;
  private readonly limits: ListenerLimitsConfig;
  private readonly servesProbes: boolean;
  private readonly log: Logger;
  private onEmpty: (() => void) | undefined;
  private drained: Promise<void> | undefined;

  constructor({ netty, limits, createHttp2Server, accessLog, log, tls, isProbe, serve }: PortServerOptions) {
    this.limits = limits;
    this.log = log;
    this.servesProbes = isProbe !== undefined;
    this.isSecure = tls !== undefined;
    this.options = new SocketOptions(channelsOf(netty));
    this.admission = new Admission(limits, isProbe ?? (() => false), log);
    this.connections = new Connections(limits, this.admission, log, accessLog);
    const reception = new Reception(netty.httpDecoder, this.admission, accessLog, serve);
    this.http1 = new Http1Server(netty, reception, this.connections);
    this.http2 = createHttp2Server({ netty, limits, reception, log });
    this.overflow = new Overflow(this.isSecure, () => this.admission.countRefusal('connections'));
    const serving = (isOverflow: boolean) =>
      tls ? this.servingSecure(tls, isOverflow) : this.servingPlain(isOverflow);
    this.serve = serving(false);
    this.serveOverflow = serving(true);
  }

  /** Takes a socket from which nothing has been read. */
  accept(socket: Socket): void {
    if (this.sockets.size >= this.limits.connections) return this.acceptOverflow(socket);
    this.sockets.add(socket);
    socket.on('close', () => {
      this.sockets.delete(socket);
      if (this.sockets.size === 0) this.onEmpty?.();
    });
    this.options.applyToClient(socket);
    this.serve(socket);
  }

  load(): ListenerLoad {
    const { running, refused } = this.admission;
    return { pid: process.pid, connections: this.sockets.size, requests: running, refused };
  }

  announceClose(): void {
    this.http1.announceClose();
    this.http2?.announceClose();
  }

  /** Resolves once every connection has ended, those still open after `timeoutMs` by force. A second call joins the first. */
  drain(timeoutMs: number): Promise<void> {
    return (this.drained ??= this.endConnections(timeoutMs));
  }

  private async endConnections(timeoutMs: number): Promise<void> {
    this.announceClose();
    this.connections.closeQuietOnes();
    this.http2?.closeQuietOnes();
    const deadline = setTimeout(() => {
      this.log.warn('closing the connections that outlasted the drain', { connections: this.sockets.size });
      this.connections.destroy();
      this.http2?.destroy();
      for (const socket of this.sockets) socket.destroy();
    }, timeoutMs);
    if (this.sockets.size > 0) await new Promise<void>((resolve) => (this.onEmpty = resolve));
    clearTimeout(deadline);
    this.overflow.destroy();
    this.connections.destroy();
    this.http2?.destroy();
  }

  /** Under TLS, ALPN settles the protocol. */
  private servingSecure(tls: TlsTerminator, isOverflow: boolean): Serve {
    const { http1, http2 } = this;
    return tls.serving([...(http2 ? ['h2'] : []), 'http/1.1', 'http/1.0'], (socket) => {
      if (http2 && socket.alpnProtocol === 'h2') http2.serve(socket, isOverflow);
      else http1.serve(socket, isOverflow);
    });
  }

  /** Without TLS, the first bytes do. */
  private servingPlain(isOverflow: boolean): Serve {
    const { http1, http2 } = this;
    const serveHttp1: Serve = (socket) => {
      http1.serve(socket, isOverflow);
      socket.resume();
    };
    return http2 ? (socket) => http2.serveIfHttp2(socket, isOverflow, serveHttp1) : serveHttp1;
  }

  /** Only its request shows whether a connection is a probe's. With no health endpoints, none is. */
  private acceptOverflow(socket: Socket): void {
    if (!this.servesProbes) {
      this.admission.countRefusal('connections');
      return refuseConnection(socket, this.isSecure);
    }
    this.overflow.add(socket);
    this.serveOverflow(socket);
  }
}
