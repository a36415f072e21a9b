import { ProcessReadings } from './readings.js';

describe('ProcessReadings', () => {
  it('an ended worker leaves its counters in the sum and takes its gauges out', () => {
    const readings = new ProcessReadings();
    const of = (value) => ['cpu', 'rss', 'loopLagMax'].map((key) => ({ key, value }));
    const values = () => Object.fromEntries(readings.all().map(({ key, value }) => [key, value]));
    readings.set(1, of(5));
    readings.set(2, of(3));
    expect(values()).toStrictEqual({ cpu: 8, rss: 8, loopLagMax: 5 });
    readings.end(1);
    expect(values()).toStrictEqual({ cpu: 8, rss: 3, loopLagMax: 3 });
  });
});
