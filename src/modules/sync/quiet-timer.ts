/** Tells when a burst that has no end marker is over. */
export class QuietTimer {
  private quiet?: NodeJS.Timeout;
  private overdue?: NodeJS.Timeout;

  /** `onEnd` runs after `quietMs` without an `extend`, or with `wasQuiet` false once `limitMs` have passed. */
  constructor(
    private readonly quietMs: number,
    private readonly limitMs: number,
    private readonly onEnd: (wasQuiet: boolean) => void,
  ) {}

  get running(): boolean {
    return this.overdue !== undefined;
  }

  extend(): void {
    this.overdue ??= setTimeout(() => this.end(false), this.limitMs).unref();
    clearTimeout(this.quiet);
    // The second, short wait lets a process that was busy read its sockets before it believes in the quiet.
    this.quiet = setTimeout(() => {
      this.quiet = setTimeout(() => this.end(true), this.quietMs / 10).unref();
    }, this.quietMs * 0.9).unref();
  }

  cancel(): void {
    clearTimeout(this.quiet);
    clearTimeout(this.overdue);
    this.overdue = undefined;
  }

  private end(wasQuiet: boolean): void {
    this.cancel();
    this.onEnd(wasQuiet);
  }
}
