/** One limit on a silence. With no limit set it does nothing. */
export class StallTimer {
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly setting: string,
    private readonly limitMs: number | undefined,
    private readonly onExpired: (message: string) => void,
  ) {}

  restart(): void {
    if (this.timer) this.timer.refresh();
    else if (this.limitMs) this.timer = setTimeout(() => this.expire(), this.limitMs);
  }

  stop(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  private expire(): void {
    this.onExpired(`${this.setting} of ${this.limitMs} ms passed`);
  }
}
