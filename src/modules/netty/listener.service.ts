import type { Socket } from 'node:net';
import { Injectable } from '@nestjs/common';
import { HealthConfig } from '../health/index.js';
import { RequestPipeline } from '../proxy/index.js';
import { Log, LogConfig, type Workers } from '../runtime/index.js';
import { AccessLog } from './access-log.js';
import { Admission } from './admission.js';
import { Connections } from './http1/connections.js';
import { Http1Server } from './http1/http1-server.js';
import { ListenerLimitsConfig } from './listener.config.js';
import { channelsOf, NettyConfig } from './netty.config.js';
import { Overflow } from './overflow.js';
import { refuseConnection } from './refusals.js';
import { SocketOptions } from './socket/socket-options.js';
import { TlsTerminator } from './tls/tls-terminator.js';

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
  private readonly http: Http1Server;
  private readonly options: SocketOptions;
  private readonly overflow: Overflow;
  private readonly isSecure: boolean;
  private readonly serve: (socket: Socket) => void;
  private readonly serveOverflow: (socket: Socket) => void;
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
  ) {
    const accessLog = netty.accessLog ? new AccessLog(logConfig) : undefined;
    if (accessLog) pipeline.onFinished((exchange, result) => accessLog.ended(exchange, result));
    const channels = channelsOf(netty);
    this.options = new SocketOptions(channels);
    this.admission = new Admission(limits, health, log);
    this.connections = new Connections(limits, this.admission, log, accessLog);
    this.http = new Http1Server(netty, pipeline, this.connections, this.admission);
    this.isSecure = tls.isOn;
    this.overflow = new Overflow(this.isSecure, () => this.admission.countRefusal('connections'));
    const serving = (isOverflow: boolean) => {
      const serve = (socket: Socket) => this.http.serve(socket, isOverflow);
      if (tls.isOn) return tls.serving(['http/1.1', 'http/1.0'], serve);
      return (socket: Socket) => {
        serve(socket);
        socket.resume();
      };
    };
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
    this.http.announceClose();
  }

  /** Resolves once every connection has ended, those still open after `timeoutMs` by force. */
  async drain(timeoutMs: number): Promise<void> {
    this.announceClose();
    this.connections.closeQuietOnes();
    const deadline = setTimeout(() => {
      this.log.warn('closing the connections that outlasted the drain', { connections: this.sockets.size });
      this.connections.destroy();
      for (const socket of this.sockets) socket.destroy();
    }, timeoutMs);
    if (this.sockets.size > 0) await new Promise<void>((resolve) => (this.onEmpty = resolve));
    clearTimeout(deadline);
    this.overflow.destroy();
    this.connections.destroy();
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
