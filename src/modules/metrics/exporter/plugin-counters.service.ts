import { Injectable } from '@nestjs/common';
import { Counter, Registry } from 'prom-client';
import { Log } from '../../runtime/index.js';
import { Measurements } from '../measurements.service.js';
import { SHENYU_PLUGIN_COUNTERS } from './shenyu.metrics.js';

const METRIC_NAME = /^[a-zA-Z_:][a-zA-Z0-9_:]{0,199}$/;

/** The counters that plugins make up with `context.count`. Each is registered once, at the first scrape that sees it. */
@Injectable()
export class PluginCounters {
  private readonly seen = new Set(SHENYU_PLUGIN_COUNTERS.keys());

  constructor(
    private readonly registry: Registry,
    private readonly measurements: Measurements,
    private readonly log: Log,
  ) {}

  registerNew(): void {
    const { counts } = this.measurements.series.pluginCounters;
    for (const name of counts.keys()) {
      if (this.seen.has(name)) continue;
      this.seen.add(name);
      // One name that is malformed or repeated would make Prometheus refuse the whole scrape.
      if (METRIC_NAME.test(name) && !this.isTaken(name)) this.register(name, () => counts.get(name) ?? 0);
      else this.log.warn("A plugin's counter is left out of the metrics: its name is not valid, or is taken", { name });
    }
  }

  private isTaken(name: string): boolean {
    return this.registry
      .getMetricsAsArray()
      .some(
        (metric) => metric.name === name || (String(metric.type) === 'histogram' && name.startsWith(`${metric.name}_`)),
      );
  }

  private register(name: string, read: () => number): void {
    new Counter({
      name,
      help: 'Counted by a plugin.',
      registers: [this.registry],
      collect() {
        this.reset();
        this.inc(read());
      },
    });
  }
}
