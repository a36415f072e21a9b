import type { Alert } from '../../core/plugin/plugin-context.js';

const LONGEST_TITLE = 200;
const LONGEST_CONTENT = 4000;
const MOST_LABELS = 32;

/** An alert and its repeats. */
export interface Queued {
  readonly alert: Required<Alert>;
  readonly count: number;
  readonly firstAt: number;
}

export interface Batch {
  /** The most urgent first. */
  readonly alerts: Queued[];
  readonly dropped: number;
}

const cut = (text: unknown, length: number): string => String(text).slice(0, length);

/** Extensions raise alerts too, and may be plain JavaScript: nothing about one is taken on trust. */
export function queued({ title, content, level, labels }: Alert, now = Date.now()): Queued {
  const pairs = Object.entries(labels ?? {}).slice(0, MOST_LABELS);
  const alert = {
    title: cut(title, LONGEST_TITLE),
    content: cut(content ?? '', LONGEST_CONTENT),
    level: level === 0 || level === 1 ? level : (2 as const),
    labels: Object.fromEntries(pairs.map(([name, value]) => [cut(name, LONGEST_TITLE), cut(value, LONGEST_TITLE)])),
  };
  return { alert, count: 1, firstAt: now };
}

/** Holds at most `size` distinct alerts. A flood under one title cannot push the other titles out. */
export class AlertQueue {
  private byTitle = new Map<string, Map<string, Queued>>();
  private held = 0;
  private dropped = 0;

  constructor(private readonly size: number) {}

  get length(): number {
    return this.held;
  }

  add(item: Queued): void {
    const { title, content, level, labels } = item.alert;
    const key = JSON.stringify([content, level, labels]);
    const group = this.byTitle.get(title) ?? new Map<string, Queued>();
    const known = group.get(key);
    if (known) {
      group.set(key, { ...known, count: known.count + item.count, firstAt: Math.min(known.firstAt, item.firstAt) });
    } else if (this.held < this.size || this.makeRoom(group.size)) {
      this.byTitle.set(title, group.set(key, item));
      this.held++;
    } else this.dropped += item.count;
  }

  addBatch({ alerts, dropped }: Batch): void {
    for (const item of alerts) this.add(item);
    this.dropped += dropped;
  }

  take(): Batch {
    const alerts = [...this.byTitle.values()].flatMap((group) => [...group.values()]);
    const batch = { alerts: alerts.sort((a, b) => a.alert.level - b.alert.level), dropped: this.dropped };
    this.byTitle = new Map();
    this.held = this.dropped = 0;
    return batch;
  }

  /** Drops the newest alert of the commonest title, if that would leave it at least as common as the newcomer's. */
  private makeRoom(ownSize: number): boolean {
    const largest = [...this.byTitle.values()].reduce((a, b) => (b.size > a.size ? b : a));
    if (largest.size <= ownSize + 1) return false;
    const [key, { count }] = [...largest].at(-1)!;
    largest.delete(key);
    this.held--;
    this.dropped += count;
    return true;
  }
}
