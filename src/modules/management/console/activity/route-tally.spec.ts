import { bucketOf } from '../../../metrics/index.js';
import { RouteTally } from './route-tally.js';
import { SlidingWindow } from './sliding-window.js';

describe('the traffic of routes', () => {
  it('the reports of workers add up, whatever the order and number of their selectors', () => {
    const [one, two, total] = [new RouteTally(), new RouteTally(), new RouteTally()];
    for (let i = 0; i < 1000; i++) {
      one.add(`s${i}`, bucketOf(2.5), 200);
      two.add(`s${999 - i}`, bucketOf(300), i === 0 ? 503 : 404);
    }
    total.addAll(one.pack());
    total.addAll(two.pack());
    const counts = RouteTally.sum([total], ['s0', 's999', 'idle']);
    expect(counts).toMatchObject({ requests: 4, clientErrors: 1, serverErrors: 1, p50Ms: 3 });
    expect(counts.p99Ms).toBeGreaterThan(250);
    expect(total.failing()).toStrictEqual(['s999']);
  });

  it('a window covers about its span, and forgets what is older', () => {
    const window = new SlidingWindow(60, 20, () => [], 0);
    for (let now = 2; now <= 600; now += 2) {
      window.current.push(now);
      window.advance(now);
      expect(window.all.flat()[0]).toBe(window.since + 2);
      if (now >= 60) expect(Math.abs(now - window.since - 60)).toBeLessThanOrEqual(10);
    }
  });
});
