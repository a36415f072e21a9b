import { Backoff } from './backoff.js';

describe('Backoff', () => {
  it('retry delays double up to their limit, differ between gateways, and start again after a success', () => {
    const backoff = new Backoff({ minMs: 1000, maxMs: 8000 });
    const expectNext = (ceilingMs) => {
      const delayMs = backoff.nextMs();
      expect(delayMs).toBeGreaterThanOrEqual(ceilingMs / 2);
      expect(delayMs).toBeLessThanOrEqual(ceilingMs);
      return delayMs;
    };
    [1000, 2000, 4000].forEach(expectNext);
    expect(new Set(Array(2000).fill(8000).map(expectNext)).size).toBeGreaterThan(100);
    backoff.reset();
    expectNext(1000);
  });

  it('a server that returns and refuses is soon tried again, and a longer first delay holds while it is away', () => {
    const backoff = new Backoff({ minMs: 3000, maxMs: 60_000, awayMaxMs: 1000 });
    for (let i = 0; i < 10; i++) backoff.nextMs();
    expect(backoff.nextWhileAwayMs()).toBeGreaterThanOrEqual(1500);
    expect(backoff.nextMs()).toBeLessThanOrEqual(3000);
  });
});
