import type { Socket } from 'node:net';
import { Inject, Injectable } from '@nestjs/common';
import { HealthConfig } from '../health/index.js';
import { RequestPipeline } from '../proxy/index.js';
import { Log, LogConfig, type Workers } from '../runtime/index.js';
import { AccessLog } from './access-log.js';
import { Admission } from './admission.js';
import { Connections } from './http1/connections.js';
import { Http1Server } from './http1/http1-server.js';
import type { Http2Server } from './http2/http2-server.js';
import { CREATE_HTTP2_SERVER, type CreateHttp2Server } from './http2/http2-server.provider.js';
import { ListenerLimitsConfig } from './listener.config.js';
import { channelsOf, NettyConfig } from './netty.config.js';
import { Overflow } from './overflow.js';
import { refuseConnection } from './refusals.js';
import { SocketOptions } from './socket/socket-options.js';
import { TlsTerminator } from './tls/tls-terminator.js';

type Serve = (socket: Socket) => void;

export interface ListenerLoad {
  readonly pid: number;
  readonly connections: number;
  readonly requests: number;
  readonly refused: { readonly connections: number; readonly requests: number };
}

/** A worker's side of the port: it serves accepted sockets, within the limits, until it is drained. */
@Injectable()
export class Listener implements Workers {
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
  private onEmpty: (() => void) | undefined;

  constructor(
    netty: NettyConfig,
    tls: TlsTerminator,
    logConfig: LogConfig,
    private readonly limits: ListenerLimitsConfig,
    private readonly health: HealthConfig,
    private readonly log: Log,
    pipeline: RequestPipeline,
    @Inject(CREATE_HTTP2_SERVER) createHttp2Server: CreateHttp2Server,
  ) {
    const accessLog = netty.accessLog ? new AccessLog(logConfig) : undefined;
    if (accessLog) pipeline.onFinished((exchange, result) => accessLog.ended(exchange, result));
    const channels = channelsOf(netty);
    this.options = new SocketOptions(channels);
    this.admission = new Admission(limits, health, log);
    this.connections = new Connections(limits, this.admission, log, accessLog);
    this.http1 = new Http1Server(netty, pipeline, this.connections, this.admission);
    this.http2 = createHttp2Server({ netty, limits, pipeline, admission: this.admission, accessLog, log });
    this.isSecure = tls.isOn;
    this.overflow = new Overflow(this.isSecure, () => this.admission.countRefusal('connections'));
    const serving = (isOverflow: boolean) =>
      tls.isOn ? this.servingSecure(tls, isOverflow) : this.servingPlain(isOverflow);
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

  /** Resolves once every connection has ended, those still open after `timeoutMs` by force. */
  async drain(timeoutMs: number): Promise<void> {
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
    if (!this.health.enabled) {
      this.admission.countRefusal('connections');
      return refuseConnection(socket, this.isSecure);
    }
    this.overflow.add(socket);
    this.serveOverflow(socket);
  }
}
