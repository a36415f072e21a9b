import fc from 'fast-check';
import { MAX_BOOKED } from './meters.js';
import { RateLimitStore } from './rate-limit-store.js';

const SEEDED = { seed: 6, numRuns: 150 };

/** For a request at each time: its wait, negative when it is refused. */
function waits(budget, times, store = new RateLimitStore()) {
  return times
    .map((now) => store.take('k', budget, now))
    .map(({ allowed, waitMs }) => Math.round(allowed ? waitMs : -waitMs));
}

describe('RateLimitStore', () => {
  // prettier-ignore
  it.each([
    ['tokenBucket', 'starts full and refills evenly', {}, [0, 0, 0, 400, 500, 500], [0, 0, -500, -100, 0, -500]],
    ['tokenBucket', 'saves no more than it holds', {}, [0, 9000, 9000, 9000], [0, 0, 0, -500]],
    ['tokenBucket', 'takes the cost', { cost: 2 }, [0, 500, 1000], [0, -500, 0]],
    ['tokenBucket', 'refuses a cost above its size', { cost: 3 }, [0], [-1000]],
    ['slidingWindow', 'trims before it counts', {}, [0, 600, 999, 1000, 1000], [0, 0, -1, 0, -600]],
    ['fixedWindow', 'starts each period afresh', {}, [0, 900, 900, 1000, 1000], [0, 0, -100, 0, 0]],
    ['fixedWindow', 'books ahead', { maxWaitMs: 1500 }, [0, 0, 0, 0, 0, 1000], [0, 0, 1000, 1000, -2000, 1000]],
    ['evenPace', 'spaces requests', { maxWaitMs: 600 }, [0, 0, 0, 5000], [0, 500, -1000, 0]],
  ])('%s %s', (algorithm, _title, budget, times, expected) => {
    expect(waits({ algorithm, permits: 2, periodMs: 1000, ...budget }, times)).toStrictEqual(expected);
  });

  it.each(['tokenBucket', 'slidingWindow', 'fixedWindow', 'evenPace'])(
    '%s admits nothing with no permits',
    (algorithm) => {
      expect(waits({ algorithm, permits: 0, periodMs: 1000, maxWaitMs: 9000 }, [0])).toStrictEqual([-1000]);
    },
  );

  it('no span of time holds more requests than its budget', () => {
    const gaps = fc.array(fc.nat(300), { minLength: 40, maxLength: 80 });
    const most = {
      tokenBucket: (permits, spanMs) => permits + (spanMs * permits) / 1000,
      slidingWindow: (permits, spanMs) => permits * (Math.floor(spanMs / 1000) + 1),
      fixedWindow: (permits, spanMs) => permits * (Math.ceil(spanMs / 1000) + 1),
      evenPace: (permits, spanMs) => 1 + (spanMs * permits) / 1000,
    };
    const property = fc.property(fc.constantFrom(...Object.keys(most)), fc.nat(5), gaps, (algorithm, extra, steps) => {
      let now = 0;
      const times = steps.map((step) => (now += step));
      const permits = extra + 1;
      const turns = waits({ algorithm, permits, periodMs: 1000, maxWaitMs: 700 }, times).flatMap((wait, i) =>
        wait >= 0 ? [times[i] + wait] : [],
      );
      expect(turns.length).toBeGreaterThanOrEqual(permits);
      const excesses = turns.flatMap((first, i) =>
        turns.slice(i).map((last, j) => j + 1 - most[algorithm](permits, last - first + 1)),
      );
      expect(Math.max(...excesses)).toBeLessThanOrEqual(0);
    });
    fc.assert(property, SEEDED);
  });

  it('a cold budget has a third of its permits, warms under load and cools without', () => {
    const store = new RateLimitStore();
    const budget = { algorithm: 'slidingWindow', permits: 30, periodMs: 1000, warmUpMs: 2000 };
    const admitted = (now) => waits(budget, Array(50).fill(now), store).filter((wait) => wait === 0).length;
    expect([0, 1000, 2000, 3000, 60_000].map(admitted)).toStrictEqual([10, 15, 30, 30, 10]);
  });

  it('bookings are bounded', () => {
    const budget = { algorithm: 'fixedWindow', permits: 1, periodMs: 1, maxWaitMs: 1e9 };
    expect(waits(budget, Array(2 * MAX_BOOKED).fill(0)).filter((wait) => wait > 0)).toHaveLength(MAX_BOOKED);
  });

  it('the store is bounded, and shrinks after a crowd', () => {
    const store = new RateLimitStore(100);
    const budget = { algorithm: 'tokenBucket', permits: 1, periodMs: 10 };
    for (let i = 0; i < 1000; i++) store.take(`crowd${i}`, budget, 0);
    expect(store.size).toBe(100);
    for (let i = 0; i < 150; i++) store.take(`later${i}`, budget, 100 * (i + 1));
    expect(store.size).toBe(1);
  });

  it('an unknown algorithm is named', () => {
    expect(() => waits({ algorithm: 'toString', permits: 1, periodMs: 1 }, [0])).toThrow(/no algorithm named toString/);
  });
});
