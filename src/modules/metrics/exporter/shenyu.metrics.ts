// ShenYu's own metrics, under its names, so that existing dashboards and alerts keep working.

export const SHENYU_PLUGIN_COUNTERS: ReadonlyMap<string, string> = new Map([
  ['shenyu_ratelimiter_request_restrict_total', 'Requests that rateLimiter refused.'],
  ['shenyu_sentinel_request_restrict_total', 'Requests that ended with 429 under a sentinel rule.'],
  ['shenyu_sentinel_request_circuitbreaker_total', 'Requests that ended with 500 under a sentinel rule.'],
  ['shenyu_resilience4j_request_restrict_total', 'Fallbacks of resilience4j that ended with 429.'],
  ['shenyu_resilience4j_request_circuitbreaker_total', 'Fallbacks of resilience4j that ended with 500.'],
  ['shenyu_hystrix_request_circuitbreaker_total', 'Requests that ended with 500 under a hystrix rule.'],
]);

/** Spells a bound as Java does. Prometheus 2 compares `le` as text, so a query for `le="10.0"` needs this spelling. */
const javaBound = (bound: number): string => (Number.isInteger(bound) ? bound.toFixed(1) : String(bound));

export function shenyuLatency({ buckets, requests, wholeMs }: TrafficCounts): HistogramSeries {
  const upTo = (boundMs: number) => total(buckets.slice(0, EDGES_MS.indexOf(edgeOf(boundMs)) + 1));
  const cumulative = SHENYU_BOUNDS_MS.map((boundMs) => [javaBound(boundMs), upTo(boundMs)] as const);
  return { buckets: [...cumulative, ['+Inf', requests]], sum: wholeMs };
}

/** Java's Prometheus client gives each counter and histogram a `_created` gauge. */
function withCreated<Values>(
  provide: (declaration: MetricDeclaration<Values>) => FactoryProvider,
  declaration: MetricDeclaration<Values>,
  readCreated: MetricDeclaration<number | Sample[]>['read'] = () => performance.timeOrigin / 1000,
): FactoryProvider[] {
  const name = `${declaration.name.replace(/_total$/, '')}_created`;
  const help = 'When the series began, in seconds since the epoch.';
  return [provide(declaration), gauge({ ...declaration, name, help, read: readCreated })];
}

const byPath =
  (valueOf: (entry: { count: number; createdAt: number }) => number) =>
  ({ series }: Measurements): Sample[] =>
    Array.from(series.paths.entries(), (entry) => ({
      labels: { path: entry.path, type: entry.type },
      value: valueOf(entry),
    }));

export const SHENYU_METRICS = [
  withCreated(counter, {
    name: 'shenyu_request_total',
    help: 'Requests that entered the plugin chain.',
    read: ({ traffic }) => traffic.total.requests,
  }),
  withCreated(counter, {
    name: 'shenyu_request_throw_total',
    help: 'Requests that ended in a thrown error.',
    read: ({ traffic }) => traffic.total.thrown,
  }),
  withCreated(histogram, {
    name: 'shenyu_execute_latency_millis',
    help: 'Whole milliseconds from the start of a request to its end.',
    read: ({ traffic }) => [shenyuLatency(traffic.total)],
  }),
  withCreated(
    counter,
    {
      name: 'shenyu_request_type_total',
      help: 'Requests by path and RPC type.',
      labelNames: ['path', 'type'],
      read: byPath(({ count }) => count),
    },
    byPath(({ createdAt }) => createdAt / 1000),
  ),
  ...Array.from(SHENYU_PLUGIN_COUNTERS, ([name, help]) =>
    withCreated(counter, { name, help, read: ({ series }) => series.pluginCounters.counts.get(name) ?? 0 }),
  ),
].flat();

import type { FactoryProvider } from '@nestjs/common';
import type { Measurements } from '../measurements.service.js';
import { edgeOf, EDGES_MS, SHENYU_BOUNDS_MS, type TrafficCounts } from '../traffic/traffic-counts.js';
import {
  counter,
  gauge,
  histogram,
  type HistogramSeries,
  type MetricDeclaration,
  type Sample,
  total,
} from './metric-providers.js';
