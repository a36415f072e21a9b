import { Controller, Get, Header, Res } from '@nestjs/common';
import { PrometheusController } from '@willsoto/nestjs-prometheus';
import { register as globalRegistry, Registry } from 'prom-client';
import { Measurements } from '../measurements.service.js';
import { PluginCounters } from './plugin-counters.service.js';

/** As in ShenYu, every path but one gives the metrics. */
@Controller()
export class MetricsController extends PrometheusController {
  constructor(
    private readonly registry: Registry,
    private readonly measurements: Measurements,
    private readonly pluginCounters: PluginCounters,
  ) {
    super();
  }

  @Get('-/healthy')
  @Header('Content-Type', 'text/plain')
  healthy(): string {
    return 'Exporter is Healthy.';
  }

  /** The gateway's metrics, and then any in the global registry, such as a host application's. Those win a name. */
  @Get('{*path}')
  override async index(@Res({ passthrough: true }) response: unknown): Promise<string> {
    await this.measurements.refresh();
    this.pluginCounters.registerNew();
    const own = this.registry.getMetricsAsArray().filter(({ name }) => !globalRegistry.getSingleMetric(name));
    const texts = await Promise.all(own.map(({ name }) => this.registry.getSingleMetricAsString(name)));
    return [...texts, await super.index(response)].join('\n\n').replace(/\n+$/, '\n');
  }
}
