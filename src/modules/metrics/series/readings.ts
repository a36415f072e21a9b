/**
 * How the processes' values of each reading are combined. A `counter` and a `sum` add up, and a counter also keeps
 * what processes that have ended had counted. Of a `max`, the worst process is shown.
 */
const KINDS = {
  poolConnections: 'sum',
  poolWaiting: 'sum',
  cacheLookups: 'counter',
  droppedLogLines: 'counter',
  cpu: 'counter',
  userCpu: 'counter',
  systemCpu: 'counter',
  rss: 'sum',
  openFds: 'sum',
  maxFds: 'sum',
  heapTotal: 'sum',
  heapUsed: 'sum',
  external: 'sum',
  gcRuns: 'counter',
  gcPause: 'counter',
  loopActive: 'counter',
  loopLagP99: 'max',
  loopLagMax: 'max',
} as const;

export type ReadingKey = keyof typeof KINDS;

/** One value that a process has measured, in seconds, bytes or as a count. */
export interface Reading {
  readonly key: ReadingKey;
  readonly labels?: Readonly<Record<string, string>>;
  readonly value: number;
}

function combine(readings: Iterable<Reading>): Reading[] {
  const combined = new Map<string, Reading>();
  for (const reading of readings) {
    const series = JSON.stringify([reading.key, reading.labels]);
    const other = combined.get(series)?.value ?? 0;
    const value = KINDS[reading.key] === 'max' ? Math.max(other, reading.value) : other + reading.value;
    combined.set(series, { ...reading, value });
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
    const counters = (this.running.get(processId) ?? []).filter(({ key }) => KINDS[key] === 'counter');
    this.ended = combine([...this.ended, ...counters]);
    this.running.delete(processId);
  }

  all(): Reading[] {
    return combine([...this.ended, ...[...this.running.values()].flat()]);
  }
}
