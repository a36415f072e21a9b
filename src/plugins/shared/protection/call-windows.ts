/** The recent calls that a breaker judges by. The counts are those at the last `add`. */
export interface CallWindow {
  readonly calls: number;
  readonly failures: number;
  add(failed: boolean, now: number): void;
}

export class LastCalls implements CallWindow {
  failures = 0;
  private readonly outcomes: boolean[] = [];
  private next = 0;

  constructor(private readonly size: number) {}

  get calls(): number {
    return this.outcomes.length;
  }

  add(failed: boolean): void {
    this.failures += Number(failed) - Number(this.outcomes[this.next] ?? false);
    this.outcomes[this.next] = failed;
    this.next = (this.next + 1) % this.size;
  }
}

const SLICES = 10;

export class RecentCalls implements CallWindow {
  calls = 0;
  failures = 0;
  private readonly slices: { index: number; calls: number; failures: number }[] = [];

  constructor(private readonly spanMs: number) {}

  add(failed: boolean, now: number): void {
    const { slices } = this;
    const index = Math.floor((now * SLICES) / this.spanMs);
    while (slices[0] && slices[0].index <= index - SLICES) {
      const gone = slices.shift()!;
      this.calls -= gone.calls;
      this.failures -= gone.failures;
    }
    if (slices.at(-1)?.index !== index) slices.push({ index, calls: 0, failures: 0 });
    for (const counts of [this, slices.at(-1)!]) {
      counts.calls++;
      counts.failures += Number(failed);
    }
  }
}
