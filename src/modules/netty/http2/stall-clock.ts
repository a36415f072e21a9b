/** Measures, from one sweep to the next, how long something has waited for the same thing with no progress. */
export class StallClock<Wait extends string> {
  private wait: Wait | undefined;
  private progress = 0;
  private sinceMs = 0;

  /** A change of `wait` or of `progress` restarts the clock. */
  stalledMs(nowMs: number, wait: Wait | undefined, progress: number): number {
    if (wait !== this.wait || progress !== this.progress) {
      this.wait = wait;
      this.progress = progress;
      this.sinceMs = nowMs;
    }
    return nowMs - this.sinceMs;
  }
}
