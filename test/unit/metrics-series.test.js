import assert from 'node:assert/strict';
import fc from 'fast-check';
import { shenyuFamilies } from '#src/modules/metrics/exporter/shenyu-families.js';
import { OTHER, PathCounts } from '#src/modules/metrics/series/path-counts.js';
import { ProcessReadings } from '#src/modules/metrics/series/readings.js';
import { RouteCounts } from '#src/modules/metrics/series/route-counts.js';
import { IDLE_MS, RouteSeries } from '#src/modules/metrics/series/route-series.js';
import { countRequest, noTraffic, percentileMs } from '#src/modules/metrics/traffic/traffic-counts.js';

const SEEDED = { seed: 7, numRuns: 200 };
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

function trafficOf(durations) {
  const counts = noTraffic();
  for (const durationMs of durations) countRequest(counts, { status: 200, durationMs });
  return counts;
}

function routeCounts(...requests) {
  const counts = new RouteCounts();
  for (const [route, status = 200] of requests) counts.add(route, 'http://a', status, 1);
  return counts.take();
}

const totalsOf = (series) =>
  series.all().map(({ labels, buckets }) => `${labels.route} ${labels.status} ${sum(buckets)}`);

test("ShenYu's histogram counts whole milliseconds, as its client does", () => {
  const durations = fc.array(
    fc.oneof(fc.double({ min: 0, max: 12, noNaN: true }), fc.integer({ min: 0, max: 70_000 })),
  );
  const property = fc.property(durations, (all) => {
    const families = shenyuFamilies(trafficOf(all), new PathCounts(1), new Map());
    const { values } = families.find(({ type }) => type === 'histogram');
    for (const { labels, value } of values.filter((sample) => sample.labels)) {
      const bound = labels.le === '+Inf' ? Infinity : Number(labels.le);
      expect(value, labels.le).toBe(all.filter((ms) => Math.floor(ms) <= bound).length);
    }
    expect(values.at(-2).value).toBe(sum(all.map(Math.floor)));
  });
  fc.assert(property, SEEDED);
});

test('a websocket counts by its handshake, not by its life', () => {
  const counts = noTraffic();
  countRequest(counts, { status: 101, durationMs: 3_600_000, upstreamMs: 4 });
  expect(counts.wholeMs).toBe(4);
});

test('percentiles fall in the bucket of the true value', () => {
  const counts = trafficOf([...Array(98).fill(2.5), 300, 300]);
  expect(percentileMs(counts, 0.5) >= 2 && percentileMs(counts, 0.5) <= 3).toBeTruthy();
  expect(percentileMs(counts, 0.99) >= 251 && percentileMs(counts, 0.99) <= 360).toBeTruthy();
  expect(percentileMs(noTraffic(), 0.5)).toBeNull();
});

test('paths stay within their bound, and no request is lost', () => {
  const requests = fc.array(fc.tuple(fc.nat(20), fc.constantFrom('http', 'websocket')), { maxLength: 80 });
  const property = fc.property(fc.nat(8), requests, (capacity, all) => {
    const paths = new PathCounts(capacity);
    for (const [number, type] of all) paths.add(`/${number}`, type, 1);
    const entries = [...paths.entries()];
    expect(entries.filter(({ path }) => path !== OTHER).length).toBeLessThanOrEqual(capacity);
    expect(sum(entries.map(({ count }) => count))).toBe(all.length);
  });
  fc.assert(property, SEEDED);
});

test("a worker takes the primary's list of paths in place of its own", () => {
  const paths = new PathCounts(1);
  paths.add('/mine', 'http', 2);
  paths.closeWith([{ path: '/theirs', type: 'http' }]);
  paths.add('/theirs', 'http', 1);
  expect(paths.take().map(({ path, count }) => [path, count])).toStrictEqual([
    ['/theirs', 1],
    [OTHER, 2],
  ]);
});

test('route series past the bound keep only their status, until idle ones make room', () => {
  const series = new RouteSeries(2);
  series.add(routeCounts(['a'], ['b'], ['c'], ['d', 404]), 0);
  expect(totalsOf(series)).toStrictEqual(['a 200 1', 'b 200 1', '(other) 200 1', '(other) 404 1']);
  series.add(routeCounts(['a'], ['c']), IDLE_MS);
  expect(totalsOf(series)).toStrictEqual(['a 200 2', 'c 200 1', '(other) 200 1', '(other) 404 1']);
});

test('statuses without a name share a series', () => {
  const series = new RouteSeries(10);
  series.add(routeCounts(['a', 290], ['a', 291], ['a', 499]), 0);
  expect(totalsOf(series).sort()).toStrictEqual(['a 2xx 2', 'a 499 1']);
});

test('an ended worker leaves its counters in the sum and takes its gauges out', () => {
  const readings = new ProcessReadings();
  const of = (value) => ['counter', 'sum', 'max'].map((kind) => ({ name: kind, help: '', kind, value }));
  const values = () => Object.fromEntries(readings.all().map(({ name, value }) => [name, value]));
  readings.set(1, of(5));
  readings.set(2, of(3));
  expect(values()).toStrictEqual({ counter: 8, sum: 8, max: 5 });
  readings.end(1);
  expect(values()).toStrictEqual({ counter: 8, sum: 3, max: 3 });
});
