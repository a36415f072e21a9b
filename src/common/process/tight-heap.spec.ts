import { setFlagsFromString } from 'node:v8';
import { withTightHeap } from './tight-heap.js';

jest.mock('node:v8', () => ({ setFlagsFromString: jest.fn() }));

describe('withTightHeap', () => {
  it("gives V8's defaults back when the last task has ended, even if it failed", async () => {
    const growth = () => setFlagsFromString.mock.calls.flat().findLast((flag) => flag.includes('heap-growing'));
    const outer = withTightHeap(async () => {
      await withTightHeap(async () => {});
      throw new Error(growth());
    });

    await expect(outer).rejects.toThrow('--heap-growing-percent=15');
    expect(growth()).toBe('--heap-growing-percent=0');
  });
});
