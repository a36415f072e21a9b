/** A value for each series of one process. `sum` gauges add up over processes; of `max` gauges the worst is shown. */
export interface Reading {
  readonly name: string;
  readonly help: string;
  readonly kind: 'counter' | 'sum' | 'max';
  readonly labels?: Readonly<Record<string, string>>;
  readonly value: number;
}

function combine(readings: Iterable<Reading>): Reading[] {
  const combined = new Map<string, Reading>();
  for (const reading of readings) {
    const key = JSON.stringify([reading.name, reading.labels]);
    const other = combined.get(key)?.value ?? 0;
    const value = reading.kind === 'max' ? Math.max(other, reading.value) : other + reading.value;
    combined.set(key, { ...reading, value });
  }
  return [...combined.values()];
}

/** The latest readings of each process. The counters of one that has ended stay in the sum; its gauges leave. */
export class ProcessReadings {
  private readonly running = new Map<number, readonly Reading[]>();
  private ended: Reading[] = [];

  set(processId: number, readings: readonly Reading[]): void {
    this.running.set(processId, readings);
  }

  end(processId: number): void {
    const counters = (this.running.get(processId) ?? []).filter(({ kind }) => kind === 'counter');
    this.ended = combine([...this.ended, ...counters]);
    this.running.delete(processId);
  }

  all(): Reading[] {
    return combine([...this.ended, ...[...this.running.values()].flat()]);
  }
}
