import { growthFaults } from './levels.js';

describe('growthFaults', () => {
  it('tells growth from a warm-up', () => {
    const samples = (heaps, files = () => 20) =>
      heaps.map((mib, i) => ({ heap: mib * 2 ** 20, buffers: 0, files: files(i) }));
    expect(growthFaults(samples([20, 30, 34, 35, 34, 35]))).toStrictEqual([]);
    expect(growthFaults(samples([30, 31, 32, 33, 34, 35])).join()).toMatch(/^heap grew/);
    expect(growthFaults(samples([30, 30, 30, 30, 30, 30], (i) => 20 + i))).toStrictEqual(['files grew from 22 to 25']);
  });
});
