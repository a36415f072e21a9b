import { Injectable } from '@nestjs/common';
import { httpStatus } from '../../../../core/errors/error-reply.js';
import type { Exchange, ExchangeResult } from '../../../../core/exchange/exchange.js';
import { bucketOf, latencyMsOf, waitForWorkers } from '../../../metrics/index.js';
import { RequestPipeline } from '../../../proxy/index.js';
import { ClusterBus, Jobs, topic } from '../../../runtime/index.js';
import {
  addCounts,
  type ErrorCount,
  type ErrorExample,
  type ErrorReport,
  ErrorTally,
  latestOf,
} from './error-tally.js';
import { type PackedTally, type RouteCounts, RouteTally } from './route-tally.js';
import { SlidingWindow } from './sliding-window.js';

const COLLECT_MS = 2000;
const MINUTE_MS = 60_000;

const FLUSH = topic('activity.flush');
const REPORT = topic<{ routes: PackedTally; errors: ErrorReport }>('activity.report');

/** What a route has served in about the last minute. */
export interface RouteTraffic extends RouteCounts {
  readonly perSecond: number;
}

/** The recent requests of each route, and the recent errors. Each worker counts, and the primary keeps the sums. */
@Injectable()
export class Activity {
  /** On the primary, the newest first. */
  latestErrors: readonly ErrorExample[] = [];
  private collectedAt = performance.now();
  private readonly routeWindow = new SlidingWindow(MINUTE_MS, MINUTE_MS / 3, () => new RouteTally(), this.collectedAt);
  private readonly errorWindow = new SlidingWindow<ErrorCount[]>(
    5 * MINUTE_MS,
    MINUTE_MS / 2,
    () => [],
    this.collectedAt,
  );
  private unreportedRoutes = new RouteTally();
  private unreportedErrors = new ErrorTally();

  constructor(
    private readonly bus: ClusterBus,
    pipeline: RequestPipeline,
    jobs: Jobs,
  ) {
    if (bus.isPrimary) jobs.schedule('console-activity', { periodMs: COLLECT_MS }, () => this.collect());
    pipeline.onFinished((exchange, result, answeredByFilter) => {
      if (!answeredByFilter) this.count(exchange, result);
    });
    bus.onWorker(FLUSH, () => {
      const report = { routes: this.unreportedRoutes.pack(), errors: this.unreportedErrors.report() };
      this.unreportedRoutes = new RouteTally();
      this.unreportedErrors = new ErrorTally();
      bus.tellPrimary(REPORT, report);
    });
    bus.onPrimary(REPORT, ({ routes, errors }) => {
      this.routeWindow.current.addAll(routes);
      addCounts(this.errorWindow.current, errors.counts);
      this.latestErrors = latestOf([...errors.examples, ...this.latestErrors]);
    });
  }

  /** On the primary: the traffic of the route that these selectors make up. */
  trafficOf(selectorIds: readonly string[]): RouteTraffic {
    const counts = RouteTally.sum(this.routeWindow.all, selectorIds);
    const seconds = Math.max(COLLECT_MS, this.collectedAt - this.routeWindow.since) / 1000;
    return { ...counts, perSecond: counts.requests / seconds };
  }

  /** On the primary: the ids of the selectors that have had a server error in about the last minute. */
  failingSelectors(): Set<string> {
    return new Set(this.routeWindow.all.flatMap((tally) => tally.failing()));
  }

  /** On the primary: the errors of about the last five minutes, the most frequent kind first. */
  errorCounts(): ErrorCount[] {
    const totals: ErrorCount[] = [];
    for (const counts of this.errorWindow.all) addCounts(totals, counts);
    return totals.sort((a, b) => b.count - a.count);
  }

  /** Runs for every request. */
  private count(exchange: Exchange, result: ExchangeResult): void {
    const { error, selectorId } = result;
    // Under `yugate.errors.status: shenyu`, most of the gateway's own errors are sent with HTTP 200.
    const status = error ? httpStatus(error) : result.status;
    if (selectorId !== undefined) this.unreportedRoutes.add(selectorId, bucketOf(latencyMsOf(result)), status);
    if (status >= 400) this.unreportedErrors.add(exchange, result, status);
  }

  private async collect(): Promise<void> {
    await waitForWorkers(this.bus.askWorkers(FLUSH, undefined));
    this.collectedAt = performance.now();
    this.routeWindow.advance(this.collectedAt);
    this.errorWindow.advance(this.collectedAt);
  }
}
