import type { ExchangeResult } from '../../../core/exchange/exchange.js';

/** ShenYu's bounds, which are meant for seconds, and then ours. A request counts by its whole milliseconds. */
export const SHENYU_BOUNDS_MS = [
  0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10, 25, 50, 100, 250, 500, 1000, 2500, 5000,
  10_000, 30_000, 60_000,
];

/** The duration from which the whole milliseconds exceed `boundMs`. */
export const edgeOf = (boundMs: number): number => Math.floor(boundMs) + 1;

const FOR_PERCENTILES_MS = [0.25, 0.5, 1.5, 4, 16, 36, 75, 160, 360, 750, 1600];

/** Bucket `i` holds the durations below edge `i`. One set of buckets serves ShenYu's histogram and the console. */
export const EDGES_MS: readonly number[] = [
  ...new Set([...SHENYU_BOUNDS_MS.map(edgeOf), ...FOR_PERCENTILES_MS, Infinity]),
].sort((a, b) => a - b);

export interface TrafficCounts {
  /** Those that entered the plugin chain. */
  requests: number;
  /** Those that a filter or one of the gateway's own endpoints answered. They are in no other count. */
  filtered: number;
  thrown: number;
  gatewayErrors: number;
  /** A 5xx status that is not the gateway's own error. */
  upstreamErrors: number;
  wholeMs: number;
  readonly buckets: number[];
}

export const noTraffic = (): TrafficCounts => ({
  requests: 0,
  filtered: 0,
  thrown: 0,
  gatewayErrors: 0,
  upstreamErrors: 0,
  wholeMs: 0,
  buckets: EDGES_MS.map(() => 0),
});

/** A websocket counts by its handshake: the life of the tunnel is no latency. */
export const latencyMsOf = (result: ExchangeResult): number =>
  result.status === 101 ? (result.upstreamMs ?? 0) : result.durationMs;

export function bucketOf(latencyMs: number): number {
  let bucket = 0;
  while (latencyMs >= EDGES_MS[bucket]!) bucket++;
  return bucket;
}

/** Runs for every request. */
export function countRequest(counts: TrafficCounts, result: ExchangeResult): void {
  const latencyMs = latencyMsOf(result);
  counts.buckets[bucketOf(latencyMs)]!++;
  counts.requests++;
  counts.wholeMs += Math.floor(latencyMs);
  if (result.failed) counts.thrown++;
  if (result.error !== undefined) counts.gatewayErrors++;
  else if (result.status >= 500) counts.upstreamErrors++;
}

export function addEach(total: number[], more: readonly number[]): void {
  for (let i = 0; i < more.length; i++) total[i]! += more[i]!;
}

export function addTraffic(total: TrafficCounts, more: TrafficCounts): void {
  total.requests += more.requests;
  total.filtered += more.filtered;
  total.thrown += more.thrown;
  total.gatewayErrors += more.gatewayErrors;
  total.upstreamErrors += more.upstreamErrors;
  total.wholeMs += more.wholeMs;
  addEach(total.buckets, more.buckets);
}

/** An estimate, linear within the bucket. Null when there was no request. */
export function percentileMs(
  { buckets, requests }: Pick<TrafficCounts, 'buckets' | 'requests'>,
  share: number,
): number | null {
  let rank = share * requests;
  for (const [index, count] of buckets.entries()) {
    if (count > 0 && rank <= count) {
      const [low, high] = [EDGES_MS[index - 1] ?? 0, EDGES_MS[index]!];
      return high === Infinity ? low : low + ((high - low) * rank) / count;
    }
    rank -= count;
  }
  return null;
}
