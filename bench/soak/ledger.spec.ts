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
});
