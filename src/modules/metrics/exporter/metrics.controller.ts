import { Controller, Get, Header, Res } from '@nestjs/common';
import { PrometheusController } from '@willsoto/nestjs-prometheus';
import { type Metric, register } from 'prom-client';
import { Scraper } from './scraper.service.js';

/** As in ShenYu, every path but one gives the metrics. */
@Controller()
export class MetricsController extends PrometheusController {
  constructor(private readonly scraper: Scraper) {
    super();
  }

  @Get('-/healthy')
  @Header('Content-Type', 'text/plain')
  healthy(): string {
    return 'Exporter is Healthy.';
  }

  /**
   * The registry is global, and may be shared with a host application or a second gateway. It takes its list of
   * metrics synchronously, so ours are in it only for the length of that call.
   */
  @Get('{*path}')
  override async index(@Res({ passthrough: true }) response: unknown): Promise<string> {
    const families = (await this.scraper.families()).filter(({ name }) => !register.getSingleMetric(name));
    for (const family of families) register.registerMetric({ ...family, get: () => family } as unknown as Metric);
    const text = super.index(response);
    for (const { name } of families) register.removeSingleMetric(name);
    return text;
  }
}
