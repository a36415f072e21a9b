import { setFlagsFromString } from 'node:v8';
import { withTightHeap } from './tight-heap.js';
import { isEngineTuned } from './tune-engine.js';

jest.mock('node:v8', () => ({ setFlagsFromString: jest.fn() }));
jest.mock('./tune-engine.js', () => ({
  isEngineTuned: jest.fn(),
  hasEngineFlag: () => false,
  HEAP_GROWING_PERCENT: 100,
}));

describe('withTightHeap', () => {
  it("leaves the flags of a host's process alone", async () => {
    isEngineTuned.mockReturnValue(false);

    expect(await withTightHeap(async () => 'done')).toBe('done');
    expect(setFlagsFromString).not.toHaveBeenCalled();
  });

  it('gives the usual values back when the last task has ended, even if it failed', async () => {
    isEngineTuned.mockReturnValue(true);
    const growth = () => setFlagsFromString.mock.calls.flat().findLast((flag) => flag.includes('heap-growing'));
    const outer = withTightHeap(async () => {
      await withTightHeap(async () => {});
      throw new Error(growth());
    });

    await expect(outer).rejects.toThrow('--heap-growing-percent=15');
    expect(growth()).toBe('--heap-growing-percent=100');
  });
});
