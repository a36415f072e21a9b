import { Ledger } from './ledger.js';

describe('Ledger', () => {
  it('finds a request that was logged twice or never', () => {
    const ledger = new Ledger();
    const [once, twice] = [false, false, false, true].map((lost) => ledger.open('get', () => lost));
    for (const id of [once, twice, twice]) ledger.logged(`/main/${id}`);
    ledger.closeRound();
    expect(ledger.faults).toStrictEqual([
      '/main/id2 was logged twice, or after its round',
      'get id3 is missing from the access log',
    ]);
  });

  it('finds a kind of request that was never served', () => {
    const ledger = new Ledger();
    ledger.count('served', 'expected');
    ledger.count('lost', 'lost to a kill');
    ledger.expectServed(['served', 'lost', 'absent']);
    expect(ledger.faults).toStrictEqual([
      'no request was served of the kind: lost',
      'no request was served of the kind: absent',
    ]);
  });

  it.each([
    [2, []],
    [1, ['2 requests are not in the log, which dropped 1 lines']],
  ])('excuses no more missing requests than the %d lines that were dropped', (droppedLines, faults) => {
    const ledger = new Ledger();
    const [logged] = [1, 2, 3].map(() => ledger.open('get', () => false));
    ledger.logged(`/main/${logged}`);
    expect(ledger.excuseUnlogged(droppedLines)).toBe(2);
    ledger.closeRound();
    expect(ledger.faults).toStrictEqual(faults);
  });
});
