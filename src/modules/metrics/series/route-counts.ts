export const ROUTE_BOUNDS_MS: readonly number[] = [1, 2.5, 5, 10, 25, 50, 100, 250, 500, 1000, 2500, 10_000, Infinity];

export interface RouteCount {
  /** Empty when no route matched. */
  readonly route: string;
  /** Empty when no upstream was called. */
  readonly upstream: string;
  readonly status: number;
  sumMs: number;
  /** One for each of `ROUTE_BOUNDS_MS`; not cumulative. */
  readonly buckets: number[];
}

interface Entry extends RouteCount {
  /** The same route and upstream with another status. */
  readonly next: Entry | undefined;
}

const EMPTY_BUCKETS = ROUTE_BOUNDS_MS.map(() => 0);

export const emptyBuckets = (): number[] => EMPTY_BUCKETS.slice();

/** A worker's requests by route, upstream and status since its last report, which is what bounds their number. */
export class RouteCounts {
  private byUpstream = new Map<string, Map<string, Entry>>();

  /** Runs for every request. */
  add(route: string, upstream: string, status: number, latencyMs: number): void {
    let byRoute = this.byUpstream.get(upstream);
    if (byRoute === undefined) this.byUpstream.set(upstream, (byRoute = new Map<string, Entry>()));
    const first = byRoute.get(route);
    let entry = first;
    while (entry !== undefined && entry.status !== status) entry = entry.next;
    if (entry === undefined) {
      entry = { route, upstream, status, sumMs: 0, buckets: emptyBuckets(), next: first };
      byRoute.set(route, entry);
    }
    let bucket = 0;
    while (latencyMs > ROUTE_BOUNDS_MS[bucket]!) bucket++;
    entry.buckets[bucket]!++;
    entry.sumMs += latencyMs;
  }

  take(): RouteCount[] {
    const taken: RouteCount[] = [];
    for (const byRoute of this.byUpstream.values()) {
      for (const first of byRoute.values()) {
        for (let entry: Entry | undefined = first; entry; entry = entry.next) {
          const { route, upstream, status, sumMs, buckets } = entry;
          taken.push({ route, upstream, status, sumMs, buckets });
        }
      }
    }
    this.byUpstream = new Map();
    return taken;
  }
}
