import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { standardOutput } from '../../../common/process/standard-output.js';
import { MatchStats } from '../../cache/index.js';
import { HttpClient } from '../../http-client/index.js';
import { RequestPipeline } from '../../proxy/index.js';
import { ClusterBus, GatewayEvents, Jobs } from '../../runtime/index.js';
import { MetricsConfig, MetricsLimitsConfig } from '../metrics.config.js';
import { latencyMsOf } from '../traffic/traffic-counts.js';
import { CounterMap } from './counter-map.js';
import { PathCounts } from './path-counts.js';
import type { Reading } from './readings.js';
import { RouteCounts } from './route-counts.js';
import { RuntimeProbe } from './runtime-probe.js';
import { FLUSH_SERIES, REPORT_SERIES } from './series-report.js';
import { cacheReadings, poolReadings } from './worker-readings.js';

/** A worker that is killed loses at most this much of its counts. A scrape asks for a report at once. */
const REPORT_MS = 5000;

/** Each process's side of the labelled series: plain numbers while requests run, handed to the primary in batches. */
@Injectable()
export class SeriesRecorder implements OnModuleDestroy {
  private readonly paths: PathCounts;
  private readonly routes = new RouteCounts();
  private readonly errorCodes = new CounterMap<number>();
  private readonly pluginCounters = new CounterMap<string>();
  private readonly runtime: RuntimeProbe | undefined;
  private admitsPaths = true;

  constructor(
    config: MetricsConfig,
    limits: MetricsLimitsConfig,
    pipeline: RequestPipeline,
    events: GatewayEvents,
    jobs: Jobs,
    private readonly bus: ClusterBus,
    private readonly client: HttpClient,
    private readonly matchStats: MatchStats,
  ) {
    this.paths = new PathCounts(limits.maxPaths);
    this.runtime = config.props.jvm_enabled ? new RuntimeProbe() : undefined;
    pipeline.onFinished((exchange, result, answeredByFilter) => {
      if (answeredByFilter) return;
      this.paths.add(exchange.rawPath, exchange.rpcType, 1);
      this.routes.add(result.route ?? '', result.upstream ?? '', result.status, latencyMsOf(result));
      if (result.error !== undefined) this.errorCodes.add(result.error.code);
    });
    events.on('count', (name) => this.pluginCounters.add(name));
    bus.onWorker(FLUSH_SERIES, () => this.report());
    jobs.schedule('metrics-report', { periodMs: REPORT_MS }, () => this.report());
  }

  report(): void {
    const report = {
      paths: this.paths.take(),
      admitsPaths: this.admitsPaths,
      routes: this.routes.take(),
      errorCodes: this.errorCodes.take(),
      pluginCounters: this.pluginCounters.take(),
      readings: this.readings(),
    };
    this.bus.askPrimary(REPORT_SERIES, report).then(
      (finalPaths) => {
        if (!finalPaths) return;
        this.admitsPaths = false;
        this.paths.closeWith(finalPaths);
      },
      // The primary is gone, and this process is about to follow.
      () => {},
    );
  }

  onModuleDestroy(): void {
    this.runtime?.stop();
  }

  private readings(): Reading[] {
    const own: Reading[] = [
      { key: 'droppedLogLines', value: standardOutput.droppedLines },
      ...(this.runtime?.read() ?? []),
    ];
    if (!this.bus.isWorker) return own;
    return [...poolReadings(this.client), ...cacheReadings(this.matchStats), ...own];
  }
}
