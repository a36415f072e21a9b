import { countRequest, noTraffic, percentileMs } from './traffic-counts.js';

describe('traffic counts', () => {
  it('a websocket counts by its handshake, not by its life', () => {
    const counts = noTraffic();
    countRequest(counts, { status: 101, durationMs: 3_600_000, upstreamMs: 4 });
    expect(counts.wholeMs).toBe(4);
  });

  it('percentiles fall in the bucket of the true value', () => {
    const counts = noTraffic();
    for (const durationMs of [...Array(98).fill(2.5), 300, 300]) countRequest(counts, { status: 200, durationMs });
    expect(percentileMs(counts, 0.5)).toBeGreaterThanOrEqual(2);
    expect(percentileMs(counts, 0.5)).toBeLessThanOrEqual(3);
    expect(percentileMs(counts, 0.99)).toBeGreaterThanOrEqual(251);
    expect(percentileMs(counts, 0.99)).toBeLessThanOrEqual(360);
    expect(percentileMs(noTraffic(), 0.5)).toBeNull();
  });
});
