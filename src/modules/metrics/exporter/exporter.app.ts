import type { RequestListener } from 'node:http';
import { type DynamicModule, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { NestExpressApplication } from '@nestjs/platform-express';
import { PrometheusModule } from '@willsoto/nestjs-prometheus';
import { type Metric, Registry } from 'prom-client';
import { Log } from '../../runtime/index.js';
import { Measurements } from '../measurements.service.js';
import type { MetricsConfig } from '../metrics.config.js';
import { MetricsController } from './metrics.controller.js';
import { PluginCounters } from './plugin-counters.service.js';
import { RUNTIME_METRICS, WORKER_METRICS } from './process.metrics.js';
import { REQUEST_METRICS } from './request.metrics.js';
import { SHENYU_METRICS } from './shenyu.metrics.js';
import { STATUS_METRICS } from './status.metrics.js';

function registryOf(...metrics: Metric[]): Registry {
  const registry = new Registry();
  for (const metric of metrics) registry.registerMetric(metric);
  return registry;
}

@Module({})
class ExporterModule {
  static forRoot(config: MetricsConfig, measurements: Measurements, log: Log): DynamicModule {
    const metrics = [
      ...SHENYU_METRICS,
      ...REQUEST_METRICS,
      ...STATUS_METRICS,
      ...WORKER_METRICS,
      ...(config.props.jvm_enabled ? RUNTIME_METRICS : []),
    ];
    return {
      module: ExporterModule,
      // PrometheusModule holds the controller, which injects these exports.
      global: true,
      imports: [
        PrometheusModule.register({ controller: MetricsController, path: '/', defaultMetrics: { enabled: false } }),
      ],
      providers: [
        ...metrics,
        { provide: Registry, inject: metrics.map(({ provide }) => provide), useFactory: registryOf },
        { provide: Measurements, useValue: measurements },
        { provide: Log, useValue: log },
        PluginCounters,
      ],
      exports: [Registry, Measurements, PluginCounters],
    };
  }
}

/** The exporter is a Nest application of its own, so that the metrics port serves none of the other controllers. */
export async function createExporter(
  config: MetricsConfig,
  measurements: Measurements,
  log: Log,
): Promise<RequestListener> {
  const root = ExporterModule.forRoot(config, measurements, log);
  const app = await NestFactory.create<NestExpressApplication>(root, { abortOnError: false, bodyParser: false });
  app.disable('x-powered-by').disable('etag');
  await app.init();
  return app.getHttpAdapter().getInstance();
}
