import fc from 'fast-check';
import { PathCounts } from '../series/path-counts.js';
import { countRequest, noTraffic } from '../traffic/traffic-counts.js';
import { shenyuFamilies } from './shenyu-families.js';

const SEEDED = { seed: 7, numRuns: 200 };
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

function trafficOf(durations) {
  const counts = noTraffic();
  for (const durationMs of durations) countRequest(counts, { status: 200, durationMs });
  return counts;
}

describe('shenyuFamilies', () => {
  it("ShenYu's histogram counts whole milliseconds, as its client does", () => {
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
});
