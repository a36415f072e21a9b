import { once } from 'node:events';
import { createServer, type IncomingMessage, type RequestListener, type ServerResponse } from 'node:http';
import { Injectable, type OnApplicationBootstrap, type OnApplicationShutdown } from '@nestjs/common';
import { messageOf } from '../../core/errors/gateway-error.js';
import { ClusterBus, Log } from '../runtime/index.js';
import { Measurements } from './measurements.service.js';
import { MetricsConfig } from './metrics.config.js';

const MOST_CONNECTIONS = 128;

/** Holds the metrics port. The exporter is loaded at the first scrape, which keeps it out of the launch time. */
@Injectable()
export class MetricsListener implements OnApplicationBootstrap, OnApplicationShutdown {
  private readonly server = createServer((request, response) => void this.serve(request, response));
  private exporter: Promise<RequestListener> | undefined;

  constructor(
    private readonly config: MetricsConfig,
    private readonly measurements: Measurements,
    private readonly bus: ClusterBus,
    private readonly log: Log,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    if (!this.bus.isPrimary) return;
    const { server } = this;
    const { host, port } = this.config;
    server.maxConnections = MOST_CONNECTIONS;
    // A gateway without metrics is better than none, so a port that is taken does not stop it.
    server.on('error', (error) => this.log.error(`The metrics listener failed: ${messageOf(error)}`, { host, port }));
    await once(server.listen({ host, port, exclusive: true }), 'listening').then(
      () => this.log.info('Serving metrics', { host, port }),
      () => {},
    );
  }

  onApplicationShutdown(): void {
    this.server.close().closeAllConnections();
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
