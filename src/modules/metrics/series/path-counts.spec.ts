import fc from 'fast-check';
import { OTHER, PathCounts } from './path-counts.js';

const SEEDED = { seed: 7, numRuns: 200 };
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

describe('PathCounts', () => {
  it('paths stay within their bound, and no request is lost', () => {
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

  it("a worker takes the primary's list of paths in place of its own", () => {
    const paths = new PathCounts(1);
    paths.add('/mine', 'http', 2);
    paths.closeWith([{ path: '/theirs', type: 'http' }]);
    paths.add('/theirs', 'http', 1);
    expect(paths.take().map(({ path, count }) => [path, count])).toStrictEqual([
      ['/theirs', 1],
      [OTHER, 2],
    ]);
  });
});
