import { HealthRecord } from './health-record.js';

/** `+` is a probe that passed or a verdict of healthy, `-` the opposite. The interval is 1000 ms. */
const HISTORIES = [
  { probes: '+-+-', verdicts: '+-+-', down: 1, up: 1 },
  { probes: '-', verdicts: '-', down: 3, up: 1 },
  { probes: '+--+---', verdicts: '++++++-', down: 3, up: 1 },
  { probes: '-+-++-', verdicts: '----+-', down: 1, up: 2 },
  { probes: '+---', verdicts: '+++-', down: 3, up: 1, everyMs: 999 },
  { probes: '+--', verdicts: '++-', down: 3, up: 1, everyMs: 2000 },
  { probes: '+-+', verdicts: '+-+', down: 0, up: 0 },
];

describe('HealthRecord', () => {
  it.each(HISTORIES.map((history) => ({ everyMs: 1000, ...history })))(
    'probes $probes every $everyMs ms, down after $down and up after $up, give $verdicts',
    ({ probes, verdicts, down, up, everyMs }) => {
      const record = new HealthRecord({ interval: 1000, unhealthyThreshold: down, healthyThreshold: up });
      [...probes].forEach((result, i) => {
        const changed = record.add(result === '+' ? undefined : 'refused', i * everyMs);
        expect(record.healthy ? '+' : '-').toBe(verdicts[i]);
        expect(changed).toBe(verdicts[i] !== (verdicts[i - 1] ?? '+'));
      });
    },
  );
});
