import type { Reading } from '../series/readings.js';
import { ROUTE_BOUNDS_MS } from '../series/route-counts.js';
import type { Series } from '../series/route-series.js';
import { counter, type Family, gauge, histogram, histogramSamples, type Sample, total } from './family.js';

const DURATION = 'yugate_request_duration_seconds';
const BOUNDS = ROUTE_BOUNDS_MS.map((boundMs) => (boundMs === Infinity ? '+Inf' : String(boundMs / 1000)));

function durationSamples({ labels, buckets, sumMs }: Series): Sample[] {
  let soFar = 0;
  const cumulative = buckets.map((count, index) => [BOUNDS[index]!, (soFar += count)] as const);
  return histogramSamples(DURATION, cumulative, sumMs / 1000, labels);
}

export function requestFamilies(series: readonly Series[], errorCodes: ReadonlyMap<number, number>): Family[] {
  return [
    counter(
      'yugate_requests_total',
      'Requests by route, upstream and the status that was sent.',
      series.map(({ labels, buckets }) => ({ sharedLabels: labels, value: total(buckets) })),
    ),
    histogram(DURATION, 'Time from the start of a request to its end.', series.flatMap(durationSamples)),
    counter(
      'yugate_gateway_errors_total',
      "The gateway's own error answers, by the code in their body.",
      Array.from(errorCodes, ([code, value]) => ({ labels: { code: String(code) }, value })),
    ),
  ];
}

export function readingFamilies(readings: readonly Reading[]): Family[] {
  const firstOfEachName = new Map(readings.map((reading) => [reading.name, reading])).values();
  return Array.from(firstOfEachName, ({ name, help, kind }) => {
    const samples = readings.filter((reading) => reading.name === name).map(({ labels, value }) => ({ labels, value }));
    return (kind === 'counter' ? counter : gauge)(name, help, samples);
  });
}
