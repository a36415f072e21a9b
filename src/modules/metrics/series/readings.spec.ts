import { ProcessReadings } from './readings.js';

describe('ProcessReadings', () => {
  it('an ended worker leaves its counters in the sum and takes its gauges out', () => {
    const readings = new ProcessReadings();
    const of = (value) => ['counter', 'sum', 'max'].map((kind) => ({ name: kind, help: '', kind, value }));
    const values = () => Object.fromEntries(readings.all().map(({ name, value }) => [name, value]));
    readings.set(1, of(5));
    readings.set(2, of(3));
    expect(values()).toStrictEqual({ counter: 8, sum: 8, max: 5 });
    readings.end(1);
    expect(values()).toStrictEqual({ counter: 8, sum: 3, max: 3 });
  });
});
