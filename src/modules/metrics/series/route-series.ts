import { STATUS_CODES } from 'node:http';
import { addEach } from '../traffic/traffic-counts.js';
import { OTHER } from './path-counts.js';
import { emptyBuckets, type RouteCount } from './route-counts.js';

export const IDLE_MS = 10 * 60_000;
const CLIENT_LEFT = 499;

export interface Series {
  readonly labels: { readonly route: string; readonly upstream: string; readonly status: string };
  readonly buckets: number[];
  sumMs: number;
  usedAt: number;
}

/** An upstream that echoes any status it is asked for must not hand the client 900 series. */
const statusLabel = (status: number): string =>
  status in STATUS_CODES || status === CLIENT_LEFT ? String(status) : `${Math.floor(status / 100)}xx`;

/**
 * The primary's totals by route, upstream and status. When `capacity` is reached, idle series make room, so that
 * routes and upstreams that are long gone do not shut out new ones. What still does not fit keeps only its status.
 */
export class RouteSeries {
  private readonly named = new Map<string, Series>();
  private readonly overflow = new Map<string, Series>();

  constructor(private readonly capacity: number) {}

  add(counts: readonly RouteCount[], now: number): void {
    const unknown = counts.filter((count) => !this.addToNamed(count, now));
    if (this.named.size + unknown.length > this.capacity) this.dropIdle(now);
    for (const count of unknown) {
      const status = statusLabel(count.status);
      const key = keyOf(count);
      const series =
        this.named.size < this.capacity || this.named.has(key)
          ? seriesIn(this.named, key, { route: count.route, upstream: count.upstream, status })
          : seriesIn(this.overflow, status, { route: OTHER, upstream: OTHER, status });
      addTo(series, count, now);
    }
  }

  all(): Series[] {
    return [...this.named.values(), ...this.overflow.values()];
  }

  private addToNamed(count: RouteCount, now: number): boolean {
    const series = this.named.get(keyOf(count));
    if (series) addTo(series, count, now);
    return series !== undefined;
  }

  private dropIdle(now: number): void {
    for (const [key, { usedAt }] of this.named) if (now - usedAt >= IDLE_MS) this.named.delete(key);
  }
}

/** Neither a status nor an origin holds a space. */
const keyOf = ({ route, upstream, status }: RouteCount): string => `${statusLabel(status)} ${upstream} ${route}`;

function seriesIn(table: Map<string, Series>, key: string, labels: Series['labels']): Series {
  let series = table.get(key);
  if (!series) table.set(key, (series = { labels, buckets: emptyBuckets(), sumMs: 0, usedAt: 0 }));
  return series;
}

function addTo(series: Series, count: RouteCount, now: number): void {
  addEach(series.buckets, count.buckets);
  series.sumMs += count.sumMs;
  series.usedAt = now;
}
