import { withTimeout } from './timeout.js';

describe('withTimeout', () => {
  const never = new Promise(() => {});

  beforeEach(() => jest.useFakeTimers());
  afterEach(() => jest.useRealTimers());

  it('settles as the work does, and leaves no timer behind', async () => {
    await expect(withTimeout(Promise.resolve('done'), 10)).resolves.toBe('done');
    await expect(withTimeout(Promise.reject(new Error('failed')), 10)).rejects.toThrow('failed');
    await jest.advanceTimersByTimeAsync(0);
    expect(jest.getTimerCount()).toBe(0);
  });

  it('settles with what onTimeout returns or throws', async () => {
    const error = new Error('late');
    const fail = () => {
      throw error;
    };
    const results = Promise.allSettled([
      withTimeout(never, 10),
      withTimeout(never, 10, () => 'late'),
      withTimeout(never, 10, fail),
    ]);

    await jest.advanceTimersByTimeAsync(20);

    expect(await results).toMatchObject([
      { status: 'fulfilled', value: undefined },
      { value: 'late' },
      { reason: error },
    ]);
  });

  it('prefers an answer that arrived in the same turn as the limit', async () => {
    const onTimeout = jest.fn();
    let answer;
    const result = withTimeout(new Promise((resolve) => (answer = resolve)), 10, onTimeout);
    setTimeout(answer, 10, 'done');

    await jest.advanceTimersByTimeAsync(20);

    expect(await result).toBe('done');
    expect(onTimeout).not.toHaveBeenCalled();
  });

  it('does not fire at once for a limit that is too long for a timer', async () => {
    const onTimeout = jest.fn();
    void withTimeout(never, 2 ** 40, onTimeout);

    await jest.advanceTimersByTimeAsync(60_000);

    expect(onTimeout).not.toHaveBeenCalled();
  });
});
