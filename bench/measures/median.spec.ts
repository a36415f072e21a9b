import { median } from './median.js';

describe('median', () => {
  it('the median of an even count lies between the middle two', () => {
    expect([median([10, 9, 100]), median([10, 1, 2, 100])]).toStrictEqual([10, 6]);
  });
});
