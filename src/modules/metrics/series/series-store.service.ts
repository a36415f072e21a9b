import { Injectable } from '@nestjs/common';
import { ClusterBus } from '../../runtime/index.js';
import { MetricsLimitsConfig } from '../metrics.config.js';
import { waitForWorkers } from '../wait-for-workers.js';
import { CounterMap } from './counter-map.js';
import { PathCounts } from './path-counts.js';
import { ProcessReadings } from './readings.js';
import { RouteSeries } from './route-series.js';
import { SeriesRecorder } from './series-recorder.service.js';
import { FLUSH_SERIES, REPORT_SERIES } from './series-report.js';

/** On the primary: the sum of every report. */
@Injectable()
export class SeriesStore {
  readonly paths: PathCounts;
  readonly routes: RouteSeries;
  readonly errorCodes = new CounterMap<number>();
  readonly pluginCounters = new CounterMap<string>();
  readonly readings = new ProcessReadings();

  constructor(
    limits: MetricsLimitsConfig,
    private readonly bus: ClusterBus,
    private readonly recorder: SeriesRecorder,
  ) {
    this.paths = new PathCounts(limits.maxPaths);
    this.routes = new RouteSeries(limits.maxRouteSeries);
    bus.onPrimary(REPORT_SERIES, (report, processId) => {
      for (const { path, type, count } of report.paths) this.paths.add(path, type, count);
      this.routes.add(report.routes, performance.now());
      this.errorCodes.addAll(report.errorCodes);
      this.pluginCounters.addAll(report.pluginCounters);
      this.readings.set(processId, report.readings);
      if (!report.admitsPaths || !this.paths.full) return undefined;
      return Array.from(this.paths.entries(), ({ path, type }) => ({ path, type }));
    });
    bus.onWorkerExit((workerId) => this.readings.end(workerId));
  }

  flush(): Promise<unknown> {
    if (!this.bus.isWorker) this.recorder.report();
    return waitForWorkers(this.bus.askWorkers(FLUSH_SERIES, undefined));
  }
}
