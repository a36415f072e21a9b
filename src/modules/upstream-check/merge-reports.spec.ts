import { mergeReports } from './merge-reports.js';

const failed = (inARow, ageMs) => ({
  responseAgeMs: Infinity,
  failures: { inARow, ageMs, lastError: `${ageMs} ms ago` },
});

describe('an upstream is failing', () => {
  it.each([
    ['not after two failures', [failed(2, 5)], undefined],
    ['after three over all workers', [failed(2, 9), failed(1, 5)], { inARow: 3, lastError: '5 ms ago' }],
    ['not once another worker has had a response', [failed(9, 50), { responseAgeMs: 10 }], undefined],
    ['despite an older response', [failed(9, 50), { responseAgeMs: 90 }], { inARow: 9, lastError: '50 ms ago' }],
    ['not after a minute without a call', [failed(9, 61_000)], undefined],
  ])('%s', (_, reports, failing) => {
    expect(mergeReports(reports, undefined).failing).toStrictEqual(failing);
  });
});
