import { Injectable } from '@nestjs/common';
import { RecordStore } from '../../routing/record-store.js';
import { Log } from '../../runtime/log.js';
import { StatusBoard } from '../../runtime/status-board.js';
import { MetricsConfig } from '../metrics.config.js';
import { SeriesStore } from '../series/series-store.service.js';
import type { StatusSections } from '../status-sections.js';
import { Traffic } from '../traffic/traffic.service.js';
import { withinPatience } from '../traffic/patience.js';
import { counter, type Family, gauge } from './family.js';
import { readingFamilies, requestFamilies } from './request-families.js';
import { SHENYU_PLUGIN_COUNTERS, shenyuFamilies } from './shenyu-families.js';
import { statusFamilies } from './status-families.js';

const METRIC_NAME = /^[a-zA-Z_:][a-zA-Z0-9_:]{0,199}$/;

/** On the primary: turns the numbers into series, when they are asked for. */
@Injectable()
export class Scraper {
  private readonly refusedNames = new Set<string>();
  private status: StatusSections = {};

  constructor(
    private readonly config: MetricsConfig,
    private readonly traffic: Traffic,
    private readonly store: SeriesStore,
    private readonly records: RecordStore,
    private readonly board: StatusBoard,
    private readonly log: Log,
  ) {}

  async families(): Promise<Family[]> {
    const { traffic, store } = this;
    await Promise.all([traffic.flush(), store.flush(), this.refreshStatus()]);
    const own = [
      ...shenyuFamilies(traffic.total, store.paths, store.pluginCounters.counts),
      ...requestFamilies(store.routes.all(), store.errorCodes.counts),
      counter('yugate_filtered_requests_total', 'Requests answered before the plugin chain.', traffic.total.filtered),
      ...statusFamilies(this.status, this.records.problems()),
      ...readingFamilies(store.readings.all()),
      ...(this.config.props.jvm_enabled ? identityFamilies() : []),
    ];
    return [...own, ...this.extensionFamilies(own)];
  }

  /** The status asks the workers too. If one is stuck, the last status serves. */
  private refreshStatus(): Promise<void> {
    return withinPatience(this.board.read().then((status) => (this.status = status)));
  }

  /** One name that is malformed or repeated would make Prometheus refuse the whole scrape. */
  private extensionFamilies(own: readonly Family[]): Family[] {
    const isTaken = (name: string) =>
      own.some((it) => it.name === name || (it.type === 'histogram' && name.startsWith(`${it.name}_`)));
    return [...this.store.pluginCounters.counts].flatMap(([name, count]) => {
      if (SHENYU_PLUGIN_COUNTERS.has(name) || this.refusedNames.has(name)) return [];
      if (METRIC_NAME.test(name) && !isTaken(name)) return [counter(name, 'Counted by a plugin.', count)];
      this.refusedNames.add(name);
      this.log.warn("A plugin's counter is left out of the metrics: its name is not valid, or is taken", { name });
      return [];
    });
  }
}

const identityFamilies = (): Family[] => [
  gauge('process_start_time_seconds', 'The start, in seconds since the epoch.', performance.timeOrigin / 1000),
  gauge('nodejs_version_info', 'The version of Node.', [{ labels: { version: process.version }, value: 1 }]),
];
