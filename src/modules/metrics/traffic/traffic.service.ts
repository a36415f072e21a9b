import { Injectable } from '@nestjs/common';
import { RequestPipeline } from '../../proxy/index.js';
import { ClusterBus, Jobs, topic } from '../../runtime/index.js';
import { waitForWorkers } from '../wait-for-workers.js';
import { addTraffic, countRequest, noTraffic, percentileMs, type TrafficCounts } from './traffic-counts.js';

const SAMPLE_MS = 2000;
const SAMPLES_KEPT = 150;

/** Rates are for each second. */
export interface TrafficSample {
  readonly at: number;
  readonly requests: number;
  readonly gatewayErrors: number;
  readonly upstreamErrors: number;
  readonly p50Ms: number | null;
  readonly p99Ms: number | null;
}

const FLUSH = topic('traffic.flush');
const REPORT = topic<TrafficCounts>('traffic.report');

/**
 * Counts requests for the metrics and the console alike. Workers hand over what is new and the primary keeps the
 * totals, so no total falls when a worker is replaced.
 */
@Injectable()
export class Traffic {
  /** On the primary. */
  readonly total = noTraffic();
  /** On the primary: the last five minutes, oldest first. */
  readonly history: TrafficSample[] = [];
  private unreported = noTraffic();
  private unsampled = noTraffic();
  private sampledAt = performance.now();

  constructor(
    private readonly bus: ClusterBus,
    pipeline: RequestPipeline,
    jobs: Jobs,
  ) {
    if (bus.isPrimary) jobs.schedule('traffic-sample', { periodMs: SAMPLE_MS }, () => this.sample());
    pipeline.onFinished((_exchange, result, answeredByFilter) => {
      if (answeredByFilter) this.unreported.filtered++;
      else countRequest(this.unreported, result);
    });
    bus.onWorker(FLUSH, () => {
      const counts = this.unreported;
      this.unreported = noTraffic();
      bus.tellPrimary(REPORT, counts);
    });
    bus.onPrimary(REPORT, (counts) => {
      addTraffic(this.total, counts);
      addTraffic(this.unsampled, counts);
    });
  }

  /** On the primary: brings `total` up to date. */
  flush(): Promise<unknown> {
    return waitForWorkers(this.bus.askWorkers(FLUSH, undefined));
  }

  private async sample(): Promise<void> {
    await this.flush();
    const counts = this.unsampled;
    const seconds = (performance.now() - this.sampledAt) / 1000;

    this.unsampled = noTraffic();
    this.sampledAt = performance.now();
    this.history.push({
      at: Date.now(),
      requests: counts.requests / seconds,
      gatewayErrors: counts.gatewayErrors / seconds,
      upstreamErrors: counts.upstreamErrors / seconds,
      p50Ms: percentileMs(counts, 0.5),
      p99Ms: percentileMs(counts, 0.99),
    });
    if (this.history.length > SAMPLES_KEPT) this.history.shift();
  }
}
