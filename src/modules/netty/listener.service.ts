import type { Socket } from 'node:net';
import { Inject, Injectable } from '@nestjs/common';
import { ManagementServerConfig, ServerConfig } from '../config/index.js';
import { HealthMiddleware } from '../filter/index.js';
import { isProbePath } from '../health/index.js';
import { RequestPipeline } from '../proxy/index.js';
import { Log, LogConfig, type PortName, type Workers } from '../runtime/index.js';
import { AccessLog } from './access-log.js';
import { CREATE_HTTP2_SERVER, type CreateHttp2Server } from './http2/http2-server.provider.js';
import { ListenerLimitsConfig } from './listener.config.js';
import { NettyConfig } from './netty.config.js';
import { type ListenerLoad, PortServer } from './port-server.js';
import { TlsTerminator } from './tls/tls-terminator.js';

/** A worker's side of the gateway's ports. Each counts its own connections, so a full main port locks no operator out. */
@Injectable()
export class Listener implements Workers {
  private readonly main: PortServer;
  private readonly management: PortServer | undefined;

  constructor(
    server: ServerConfig,
    management: ManagementServerConfig,
    netty: NettyConfig,
    limits: ListenerLimitsConfig,
    logConfig: LogConfig,
    log: Log,
    tls: TlsTerminator,
    health: HealthMiddleware,
    pipeline: RequestPipeline,
    @Inject(CREATE_HTTP2_SERVER) createHttp2Server: CreateHttp2Server,
  ) {
    const accessLog = netty.accessLog ? new AccessLog(logConfig) : undefined;
    if (accessLog) pipeline.onFinished((exchange, result) => accessLog.ended(exchange, result));
    const shared = { netty, limits, createHttp2Server, accessLog, log };
    this.main = new PortServer({
      ...shared,
      tls: tls.isOn ? tls : undefined,
      isProbe: health.enabled ? (path) => health.isProbe(path) : undefined,
      serve: (downstream) => pipeline.handle(downstream),
    });
    if (management.placement(server) !== 'ownPort') return;
    this.management = new PortServer({
      ...shared,
      tls: management.servesTls(server) ? tls : undefined,
      isProbe: isProbePath,
      serve: (downstream) => pipeline.handleOnManagementPort(downstream),
    });
  }

  /** Takes a socket from which nothing has been read. */
  accept(socket: Socket, port: PortName): void {
    this[port]!.accept(socket);
  }

  /** The load on the main port. */
  load(): ListenerLoad {
    return this.main.load();
  }

  announceClose(): void {
    this.main.announceClose();
    this.management?.announceClose();
  }

  drainMainPort(timeoutMs: number): Promise<void> {
    return this.main.drain(timeoutMs);
  }

  /** Resolves once the connections of both ports have ended, those still open after `timeoutMs` by force. */
  async drain(timeoutMs: number): Promise<void> {
    await Promise.all([this.main.drain(timeoutMs), this.management?.drain(timeoutMs)]);
  }
}
