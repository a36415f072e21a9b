import { isoDuration, isTimeout } from './retry-plan.js';

describe('isTimeout', () => {
  it.each([
    ['ETIMEDOUT', true],
    ['ECONNRESET', false],
  ])('of a connection that was lost with %s is %s', (code, expected) => {
    const cause = new Error('lost', { cause: Object.assign(new Error(code), { code }) });

    expect(isTimeout({ kind: 'connection', safeElsewhere: false, cause })).toBe(expected);
  });
});

describe('isoDuration', () => {
  it.each([
    [0, 'PT0S'],
    [500, 'PT0.5S'],
    [3000, 'PT3S'],
    [60_000, 'PT1M'],
    [3_661_500, 'PT1H1M1.5S'],
  ])('prints %d ms as Java does: %s', (ms, text) => {
    expect(isoDuration(ms)).toBe(text);
  });
});
