import { once } from 'node:events';
import type { Server } from 'node:http';
import {
  type INestApplication,
  Injectable,
  type OnApplicationBootstrap,
  type OnApplicationShutdown,
} from '@nestjs/common';
import { messageOf } from '../../../core/errors/gateway-error.js';
import { ClusterBus } from '../../runtime/cluster-bus.js';
import { Log } from '../../runtime/log.js';
import { MetricsConfig } from '../metrics.config.js';
import { Scraper } from './scraper.service.js';

const MOST_CONNECTIONS = 128;

@Injectable()
export class MetricsListener implements OnApplicationBootstrap, OnApplicationShutdown {
  private app: INestApplication<Server> | undefined;

  constructor(
    private readonly config: MetricsConfig,
    private readonly scraper: Scraper,
    private readonly bus: ClusterBus,
    private readonly log: Log,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    if (!this.bus.isPrimary) return;
    const { host, port } = this.config;
    const { createExporter } = await import('./exporter.app.js');
    this.app = await createExporter(this.scraper);
    const server = this.app.getHttpServer();
    server.maxConnections = MOST_CONNECTIONS;
    // A gateway without metrics is better than none, so a port that is taken does not stop it.
    server.on('error', (error) => this.log.error(`The metrics listener failed: ${messageOf(error)}`, { host, port }));
    await once(server.listen({ host, port, exclusive: true }), 'listening').then(
      () => this.log.info('Serving metrics', { host, port }),
      () => {},
    );
  }

  async onApplicationShutdown(): Promise<void> {
    await this.app?.close();
  }
}
