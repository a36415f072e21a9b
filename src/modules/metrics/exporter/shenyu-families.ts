import type { PathCounts } from '../series/path-counts.js';
import { edgeOf, EDGES_MS, SHENYU_BOUNDS_MS, type TrafficCounts } from '../traffic/traffic-counts.js';
import { counter, type Family, gauge, histogram, histogramSamples, total } from './family.js';

const LATENCY = 'shenyu_execute_latency_millis';

export const SHENYU_PLUGIN_COUNTERS: ReadonlyMap<string, string> = new Map([
  ['shenyu_ratelimiter_request_restrict_total', 'Requests that rateLimiter refused.'],
  ['shenyu_sentinel_request_restrict_total', 'Requests that ended with 429 under a sentinel rule.'],
  ['shenyu_sentinel_request_circuitbreaker_total', 'Requests that ended with 500 under a sentinel rule.'],
  ['shenyu_resilience4j_request_restrict_total', 'Fallbacks of resilience4j that ended with 429.'],
  ['shenyu_resilience4j_request_circuitbreaker_total', 'Fallbacks of resilience4j that ended with 500.'],
  ['shenyu_hystrix_request_circuitbreaker_total', 'Requests that ended with 500 under a hystrix rule.'],
]);

/** As Java prints a bound. Prometheus 2 compares `le` as text, so a query for `le="10.0"` needs this spelling. */
const javaBound = (bound: number): string => (Number.isInteger(bound) ? bound.toFixed(1) : String(bound));

function latency({ buckets, requests, wholeMs }: TrafficCounts): Family {
  const upTo = (boundMs: number) => total(buckets.slice(0, EDGES_MS.indexOf(edgeOf(boundMs)) + 1));
  const cumulative = SHENYU_BOUNDS_MS.map((boundMs) => [javaBound(boundMs), upTo(boundMs)] as const);
  const samples = histogramSamples(LATENCY, [...cumulative, ['+Inf', requests]], wholeMs);
  return histogram(LATENCY, 'Whole milliseconds from the start of a request to its end.', samples);
}

const createdName = (name: string): string => `${name.replace(/_total$/, '')}_created`;
const CREATED_HELP = 'When the series began, in seconds since the epoch.';

export function shenyuFamilies(
  traffic: TrafficCounts,
  paths: PathCounts,
  pluginCounters: ReadonlyMap<string, number>,
): Family[] {
  const plain = [
    counter('shenyu_request_total', 'Requests that entered the plugin chain.', traffic.requests),
    counter('shenyu_request_throw_total', 'Requests that ended in a thrown error.', traffic.thrown),
    latency(traffic),
    ...[...SHENYU_PLUGIN_COUNTERS].map(([name, help]) => counter(name, help, pluginCounters.get(name) ?? 0)),
  ];
  const entries = Array.from(paths.entries(), ({ path, type, count, createdAt }) => {
    return { labels: { path, type }, count, createdAt };
  });
  return [
    ...plain,
    counter(
      'shenyu_request_type_total',
      'Requests by path and RPC type.',
      entries.map(({ labels, count }) => ({ labels, value: count })),
    ),
    ...plain.map(({ name }) => gauge(createdName(name), CREATED_HELP, performance.timeOrigin / 1000)),
    gauge(
      'shenyu_request_type_created',
      CREATED_HELP,
      entries.map(({ labels, createdAt }) => ({ labels, value: createdAt / 1000 })),
    ),
  ];
}
