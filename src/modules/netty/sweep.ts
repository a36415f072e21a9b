// The time limits on clients are kept by a periodic sweep, so that no request needs a timer.

/** In a drain, the time for a request that was already on its way over a quiet connection to arrive. */
export const QUIET_GRACE_MS = 1000;

/** Runs `sweep` about once a second, or more often if a limit is short. */
export function startSweeping(limitsMs: readonly number[], sweep: () => void): NodeJS.Timeout {
  const periodMs = Math.min(1000, Math.max(10, Math.min(...limitsMs) / 5));
  // After the poll phase, so that input which arrived while this process was busy has been read.
  return setInterval(() => setImmediate(sweep), periodMs).unref();
}

/** Measures, from one sweep to the next, how long something has waited for the same thing with no progress. */
export class StallClock<Wait extends string> {
  private wait: Wait | undefined;
  private progress: number | string = 0;
  private sinceMs = 0;

  /** A change of `wait` or of `progress` restarts the clock. */
  stalledMs(nowMs: number, wait: Wait | undefined, progress: number | string): number {
    if (wait !== this.wait || progress !== this.progress) {
      this.wait = wait;
      this.progress = progress;
      this.sinceMs = nowMs;
    }
    return nowMs - this.sinceMs;
  }
}
