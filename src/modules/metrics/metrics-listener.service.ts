import { once } from 'node:events';
import { createServer, type IncomingMessage, type RequestListener, type Server, type ServerResponse } from 'node:http';
import { Injectable, type OnApplicationBootstrap, type OnApplicationShutdown } from '@nestjs/common';
import { messageOf } from '../../core/errors/gateway-error.js';
import { ClusterBus, Log, StatusBoard } from '../runtime/index.js';
import { Measurements } from './measurements.service.js';
import { MetricsConfig } from './metrics.config.js';

const MOST_CONNECTIONS = 128;
const RETRY_MS = 1000;

/** The status section `metrics`. */
export interface MetricsPortStatus {
  readonly host: string | undefined;
  readonly port: number;
  readonly listening: boolean;
  /** Why the last attempt to open the port failed, while it is not open. */
  readonly error: string | undefined;
}

/** Holds the metrics port. The exporter is loaded at the first scrape, which keeps it out of the launch time. */
@Injectable()
export class MetricsListener implements OnApplicationBootstrap, OnApplicationShutdown {
  private readonly server = createServer((request, response) => void this.serve(request, response));
  private exporter: Promise<RequestListener> | undefined;
  private bindError: string | undefined;
  private isStopped = false;

  constructor(
    private readonly config: MetricsConfig,
    private readonly measurements: Measurements,
    private readonly bus: ClusterBus,
    private readonly board: StatusBoard,
    private readonly log: Log,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    if (!this.bus.isPrimary) return;
    const { server } = this;
    const { host, port } = this.config;
    server.maxConnections = MOST_CONNECTIONS;
    server.on('error', (error) => this.onError(error));
    server.on('listening', () => {
      this.bindError = undefined;
      this.log.info('Serving metrics', { host, port });
    });
    this.board.provide('metrics', (): MetricsPortStatus => ({
      host,
      port,
      listening: server.listening,
      error: this.bindError,
    }));
    // A gateway without metrics is better than none, so a port that is taken does not stop it.
    await once(this.listen(), 'listening').catch(() => {});
  }

  onApplicationShutdown(): void {
    this.isStopped = true;
    this.server.close().closeAllConnections();
  }

  private listen(): Server {
    return this.server.listen({ host: this.config.host, port: this.config.port, exclusive: true });
  }

  /** In a restart, the outgoing process holds the port until it has drained. So the port is tried again and again. */
  private onError(error: Error): void {
    const { host, port } = this.config;
    const message = `The metrics listener failed: ${messageOf(error)}`;
    if (this.server.listening) return this.log.error(message, { host, port });
    if (this.bindError === undefined)
      this.log.error(`${message}. The port is tried again every second`, { host, port });
    this.bindError = messageOf(error);
    setTimeout(() => this.isStopped || this.listen(), RETRY_MS).unref();
  }

  private async serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    try {
      this.exporter ??= import('./exporter/exporter.app.js').then(({ createExporter }) =>
        createExporter(this.config, this.measurements, this.log),
      );
      (await this.exporter)(request, response);
    } catch (error) {
      this.exporter = undefined;
      this.log.error(`The metrics exporter did not load: ${messageOf(error)}`);
      response.writeHead(500).end();
    }
  }
}
