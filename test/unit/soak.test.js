import { Ledger } from '../../bench/soak/ledger.js';
import { growthFaults } from '../../bench/soak/levels.js';

test('the soak tells growth from a warm-up', () => {
  const samples = (heaps, files = () => 20) =>
    heaps.map((mib, i) => ({ heap: mib * 2 ** 20, buffers: 0, files: files(i) }));
  expect(growthFaults(samples([20, 30, 34, 35, 34, 35]))).toStrictEqual([]);
  expect(growthFaults(samples([30, 31, 32, 33, 34, 35])).join()).toMatch(/^heap grew/);
  expect(growthFaults(samples([30, 30, 30, 30, 30, 30], (i) => 20 + i))).toStrictEqual(['files grew from 22 to 25']);
});

test('the soak finds a request that was logged twice or never', () => {
  const ledger = new Ledger();
  const [once, twice] = [false, false, false, true].map((lost) => ledger.open('get', () => lost));
  for (const id of [once, twice, twice]) ledger.logged(`/main/${id}`);
  ledger.closeRound();
  expect(ledger.faults).toStrictEqual([
    '/main/id2 was logged twice, or after its round',
    'get id3 is missing from the access log',
  ]);
});
