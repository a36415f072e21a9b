import { LONGEST_TIMER_MS } from '../core/timers.js';

/** The time that a process has, after its connections have ended, to shut its modules down. */
export const SHUTDOWN_MS = 2000;

/** Waits for `work`, but no longer than `limitMs`. */
export async function within(limitMs: number, work: Promise<unknown>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const limit = new Promise((resolve) => (timer = setTimeout(resolve, Math.min(limitMs, LONGEST_TIMER_MS))));
  await Promise.race([work, limit]).finally(() => clearTimeout(timer));
}
