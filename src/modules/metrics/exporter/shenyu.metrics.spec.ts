import fc from 'fast-check';
import { countRequest, noTraffic } from '../traffic/traffic-counts.js';
import { shenyuLatency } from './shenyu.metrics.js';

const SEEDED = { seed: 7, numRuns: 200 };
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

function trafficOf(durations) {
  const counts = noTraffic();
  for (const durationMs of durations) countRequest(counts, { status: 200, durationMs });
  return counts;
}

describe('shenyuLatency', () => {
  it("ShenYu's histogram counts whole milliseconds, as its client does", () => {
    const durations = fc.array(
      fc.oneof(fc.double({ min: 0, max: 12, noNaN: true }), fc.integer({ min: 0, max: 70_000 })),
    );
    const property = fc.property(durations, (all) => {
      const histogram = shenyuLatency(trafficOf(all));
      for (const [le, count] of histogram.buckets) {
        const bound = le === '+Inf' ? Infinity : Number(le);
        expect(count, le).toBe(all.filter((ms) => Math.floor(ms) <= bound).length);
      }
      expect(histogram.sum).toBe(sum(all.map(Math.floor)));
    });
    fc.assert(property, SEEDED);
  });
});
