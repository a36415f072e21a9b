import type { Server } from 'node:http';
import { type INestApplication, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { NestExpressApplication } from '@nestjs/platform-express';
import { PrometheusModule } from '@willsoto/nestjs-prometheus';
import { MetricsController } from './metrics.controller.js';
import { Scraper } from './scraper.service.js';

@Module({})
class ExporterModule {}

/** An application of its own, so that the metrics port serves none of the gateway's other controllers. */
export async function createExporter(scraper: Scraper): Promise<INestApplication<Server>> {
  const prometheus = PrometheusModule.register({
    controller: MetricsController,
    path: '/',
    defaultMetrics: { enabled: false },
  });
  const app = await NestFactory.create<NestExpressApplication>(
    {
      module: ExporterModule,
      global: true,
      imports: [prometheus],
      providers: [{ provide: Scraper, useValue: scraper }],
      exports: [Scraper],
    },
    { abortOnError: false, bodyParser: false, forceCloseConnections: true },
  );
  app.disable('x-powered-by').disable('etag');
  return app.init();
}
