import assert from 'node:assert/strict';
import fc from 'fast-check';
import { RateLimitStore } from '#src/core/limits/rate-limit-store.js';
import { MAX_BOOKED } from '#src/core/limits/meters.js';
import { KeyedSemaphore } from '#src/core/limits/keyed-semaphore.js';
import { SharedLimits } from '#src/modules/routing/shared-limits.js';

const SEEDED = { seed: 6, numRuns: 150 };

/** For a request at each time: its wait, negative when it is refused. */
function waits(budget, times, book = new RateLimitStore()) {
  return times
    .map((now) => book.take('k', budget, now))
    .map(({ allowed, waitMs }) => Math.round(allowed ? waitMs : -waitMs));
}

for (const [name, budget, times, expected] of [
  [
    'starts full and refills evenly',
    { algorithm: 'tokenBucket' },
    [0, 0, 0, 400, 500, 500],
    [0, 0, -500, -100, 0, -500],
  ],
  ['saves no more than it holds', { algorithm: 'tokenBucket' }, [0, 9000, 9000, 9000], [0, 0, 0, -500]],
  ['takes the cost', { algorithm: 'tokenBucket', cost: 2 }, [0, 500, 1000], [0, -500, 0]],
  ['refuses a cost above its size', { algorithm: 'tokenBucket', cost: 3 }, [0], [-1000]],
  ['trims before it counts', { algorithm: 'slidingWindow' }, [0, 600, 999, 1000, 1000], [0, 0, -1, 0, -600]],
  ['starts each period afresh', { algorithm: 'fixedWindow' }, [0, 900, 900, 1000, 1000], [0, 0, -100, 0, 0]],
  [
    'books ahead',
    { algorithm: 'fixedWindow', maxWaitMs: 1500 },
    [0, 0, 0, 0, 0, 1000],
    [0, 0, 1000, 1000, -2000, 1000],
  ],
  ['spaces requests', { algorithm: 'evenPace', maxWaitMs: 600 }, [0, 0, 0, 5000], [0, 500, -1000, 0]],
]) {
  test(`${budget.algorithm} ${name}`, () => {
    expect(waits({ permits: 2, periodMs: 1000, ...budget }, times)).toStrictEqual(expected);
  });
}

test('no algorithm admits anything with no permits', () => {
  for (const algorithm of ['tokenBucket', 'slidingWindow', 'fixedWindow', 'evenPace']) {
    expect(waits({ algorithm, permits: 0, periodMs: 1000, maxWaitMs: 9000 }, [0]), algorithm).toStrictEqual([-1000]);
  }
});

test('no span of time holds more requests than its budget', () => {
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
    turns.forEach((first, i) =>
      turns
        .slice(i)
        .forEach((last, j) => expect(j + 1).toBeLessThanOrEqual(most[algorithm](permits, last - first + 1))),
    );
  });
  fc.assert(property, SEEDED);
});

test('a cold budget has a third of its permits, warms under load and cools without', () => {
  const book = new RateLimitStore();
  const budget = { algorithm: 'slidingWindow', permits: 30, periodMs: 1000, warmUpMs: 2000 };
  const admitted = (now) => waits(budget, Array(50).fill(now), book).filter((wait) => wait === 0).length;
  expect([0, 1000, 2000, 3000, 60_000].map(admitted)).toStrictEqual([10, 15, 30, 30, 10]);
});

test('bookings are bounded', () => {
  const budget = { algorithm: 'fixedWindow', permits: 1, periodMs: 1, maxWaitMs: 1e9 };
  expect(waits(budget, Array(2 * MAX_BOOKED).fill(0)).filter((wait) => wait > 0)).toHaveLength(MAX_BOOKED);
});

test('the book is bounded, and shrinks after a crowd', () => {
  const book = new RateLimitStore(100);
  const budget = { algorithm: 'tokenBucket', permits: 1, periodMs: 10 };
  for (let i = 0; i < 1000; i++) book.take(`crowd${i}`, budget, 0);
  expect(book.size).toBe(100);
  for (let i = 0; i < 150; i++) book.take(`later${i}`, budget, 100 * (i + 1));
  expect(book.size).toBe(1);
});

test('an unknown algorithm is named', () => {
  expect(() => waits({ algorithm: 'toString', permits: 1, periodMs: 1 }, [0])).toThrow(/no algorithm named toString/);
});

test('slots go to waiters in turn, and a second release frees nothing', async () => {
  const book = new KeyedSemaphore();
  const hold = () => book.hold('k', { running: 1, waiting: 2 });
  const [first, leaver, second, refused] = [hold(), hold(), hold(), hold()];
  expect([first.granted, refused.granted]).toStrictEqual([true, false]);
  leaver.release();
  first.release();
  first.release();
  expect([await leaver.granted, await second.granted]).toStrictEqual([false, true]);
  expect(book.hold('k', { running: 1 }).granted).toBe(false);
  second.release();
  expect(book.size).toBe(0);
});

test('the slots of a dead worker are freed, and its late messages take none', () => {
  const handlers = new Map();
  let exit;
  const bus = {
    isPrimary: true,
    onPrimary: ({ name }, handler) => handlers.set(name, handler),
    onWorkerExit: (listener) => (exit = listener),
  };
  new SharedLimits(bus).onModuleInit();
  const hold = (worker, ticket) => handlers.get('limits.hold')({ ticket, key: 'k', limit: { running: 1 } }, worker);
  expect([hold(1, 1), hold(2, 1)]).toStrictEqual([true, false]);
  exit(1);
  expect([hold(1, 2), hold(2, 2)]).toStrictEqual([false, true]);
});
