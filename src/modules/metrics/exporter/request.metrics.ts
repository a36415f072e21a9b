import { ROUTE_BOUNDS_MS } from '../series/route-counts.js';
import type { Series } from '../series/route-series.js';
import { counter, histogram, type HistogramSeries, total } from './metric-providers.js';

const BOUNDS = ROUTE_BOUNDS_MS.map((boundMs) => (boundMs === Infinity ? '+Inf' : String(boundMs / 1000)));

function durationOf({ labels, buckets, sumMs }: Series): HistogramSeries {
  let soFar = 0;
  return { labels, buckets: buckets.map((count, index) => [BOUNDS[index]!, (soFar += count)]), sum: sumMs / 1000 };
}

export const REQUEST_METRICS = [
  counter({
    name: 'yugate_requests_total',
    help: 'Requests by route, upstream and the status that was sent.',
    labelNames: ['route', 'upstream', 'status'],
    read: ({ series }) => series.routes.all().map(({ labels, buckets }) => ({ labels, value: total(buckets) })),
  }),
  histogram({
    name: 'yugate_request_duration_seconds',
    help: 'Time from the start of a request to its end.',
    read: ({ series }) => series.routes.all().map(durationOf),
  }),
  counter({
    name: 'yugate_gateway_errors_total',
    help: "The gateway's own error answers, by the code in their body.",
    labelNames: ['code'],
    read: ({ series }) =>
      Array.from(series.errorCodes.counts, ([code, value]) => ({ labels: { code: String(code) }, value })),
  }),
  counter({
    name: 'yugate_filtered_requests_total',
    help: 'Requests answered before the plugin chain.',
    read: ({ traffic }) => traffic.total.filtered,
  }),
];
