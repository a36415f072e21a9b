import { KeyedSemaphore } from './keyed-semaphore.js';

describe('KeyedSemaphore', () => {
  it('slots go to waiters in turn, and a second release frees nothing', async () => {
    const semaphore = new KeyedSemaphore();
    const hold = () => semaphore.hold('k', { running: 1, waiting: 2 });
    const [first, leaver, second, refused] = [hold(), hold(), hold(), hold()];
    expect([first.granted, refused.granted]).toStrictEqual([true, false]);
    leaver.release();
    first.release();
    first.release();
    expect([await leaver.granted, await second.granted]).toStrictEqual([false, true]);
    expect(semaphore.hold('k', { running: 1 }).granted).toBe(false);
    second.release();
    expect(semaphore.size).toBe(0);
  });
});
