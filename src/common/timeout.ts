import { LONGEST_TIMER_MS } from '../core/timers.js';

/**
 * Settles as `work` does, unless `limitMs` passes first. Then it settles with what `onTimeout` returns or throws, and
 * `work` is left running.
 */
export function withTimeout<T, Late = undefined>(
  work: Promise<T>,
  limitMs: number,
  onTimeout?: () => Late,
): Promise<T | Late> {
  return new Promise((resolve, reject) => {
    let isSettled = false;
    const giveUp = () => {
      if (!isSettled) resolve(Promise.resolve().then<Late>(onTimeout));
    };
    // A busy process runs its timers before it reads its sockets. The extra step lets it see an answer that has come.
    const timer = setTimeout(() => setImmediate(giveUp), Math.min(limitMs, LONGEST_TIMER_MS));
    void work.then(resolve, reject).finally(() => {
      isSettled = true;
      clearTimeout(timer);
    });
  });
}
