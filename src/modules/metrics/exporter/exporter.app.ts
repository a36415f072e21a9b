import type { RequestListener } from 'node:http';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { NestExpressApplication } from '@nestjs/platform-express';
import { PrometheusModule } from '@willsoto/nestjs-prometheus';
import { MetricsController } from './metrics.controller.js';
import { Scraper } from './scraper.service.js';

@Module({})
class ExporterModule {}

/** An application of its own, so that the metrics port serves none of the gateway's other controllers. */
export async function createExporter(scraper: Scraper): Promise<RequestListener> {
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
    { abortOnError: false, bodyParser: false },
  );
  app.disable('x-powered-by').disable('etag');
  await app.init();
  return app.getHttpAdapter().getInstance();
}
