import { ErrorTally, latestOf } from './error-tally.js';

const exchange = { method: 'GET', path: '/a' };

describe('the errors that the console keeps', () => {
  it('a flood over many routes is counted in full, and described ten times', () => {
    const tally = new ErrorTally();
    for (let i = 0; i < 5000; i++) tally.add(exchange, { status: 502, upstreamStatus: 502, selectorId: `s${i}` }, 502);
    const { counts, examples } = tally.report();
    expect(counts).toMatchObject([{ status: 502, source: 'upstream', count: 5000 }]);
    expect(examples).toHaveLength(10);
  });

  it('the list has the newest fifty, however many kinds there are', () => {
    const examples = Array.from({ length: 80 }, (_, at) => ({ at, status: 400 + at }));
    const latest = latestOf(examples);
    expect([latest.length, latest[0].at, latest.at(-1).at]).toStrictEqual([50, 79, 30]);
  });
});
