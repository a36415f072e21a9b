import { readdirSync, readFileSync } from 'node:fs';
import { monitorEventLoopDelay, PerformanceObserver } from 'node:perf_hooks';
import type { Reading } from './readings.js';

const LAG_RESOLUTION_MS = 20;
const LAG_WINDOW_MS = 30_000;

const reading =
  (kind: Reading['kind']) =>
  (name: string, help: string, value: number): Reading => ({ name, help, kind, value });
const [counter, sum, max] = [reading('counter'), reading('sum'), reading('max')];

function descriptors(): Reading[] {
  try {
    const limit = /^Max open files +(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'))?.[1];
    return [
      sum('process_open_fds', 'Open file descriptors.', readdirSync('/proc/self/fd').length - 1),
      sum('process_max_fds', 'The limit on open file descriptors.', Number(limit ?? Infinity)),
    ];
  } catch {
    // Only Linux has these files.
    return [];
  }
}

/** The runtime of this process, under the usual names. Workers need it too, and they do not load prom-client. */
export class RuntimeProbe {
  private readonly delay = monitorEventLoopDelay({ resolution: LAG_RESOLUTION_MS });
  private readonly gc = { runs: 0, totalMs: 0 };
  private readonly observer = new PerformanceObserver((list) => {
    for (const { duration } of list.getEntries()) {
      this.gc.runs++;
      this.gc.totalMs += duration;
    }
  });
  private windowBeganAt = performance.now();
  private lastWindow = { p99Ns: 0, maxNs: 0 };

  constructor() {
    this.delay.enable();
    this.observer.observe({ entryTypes: ['gc'] });
  }

  read(): Reading[] {
    const { user, system } = process.cpuUsage();
    const { rss, heapTotal, heapUsed, external } = process.memoryUsage();
    const { active } = performance.eventLoopUtilization();
    return [
      counter('process_cpu_seconds_total', 'User and system CPU time.', (user + system) / 1e6),
      counter('process_cpu_user_seconds_total', 'User CPU time.', user / 1e6),
      counter('process_cpu_system_seconds_total', 'System CPU time.', system / 1e6),
      sum('process_resident_memory_bytes', 'Resident memory.', rss),
      ...descriptors(),
      sum('nodejs_heap_size_total_bytes', 'The size of the heap.', heapTotal),
      sum('nodejs_heap_size_used_bytes', 'The part of the heap in use.', heapUsed),
      sum('nodejs_external_memory_bytes', 'Buffers and other memory outside the heap.', external),
      counter('nodejs_gc_runs_total', 'Garbage collections.', this.gc.runs),
      counter('nodejs_gc_pause_seconds_total', 'Time spent collecting garbage.', this.gc.totalMs / 1000),
      counter('nodejs_eventloop_active_seconds_total', 'Time that the event loop was busy.', active / 1000),
      ...this.lag(),
    ];
  }

  stop(): void {
    this.delay.disable();
    this.observer.disconnect();
  }

  /** The worse of this window and the last, so that a stall is still there when the next scrape comes. */
  private lag(): Reading[] {
    const current = { p99Ns: this.delay.percentile(99), maxNs: this.delay.max };
    const seconds = (key: keyof typeof current) =>
      Math.max(0, Math.max(current[key], this.lastWindow[key]) / 1e6 - LAG_RESOLUTION_MS) / 1000;
    const readings = [
      max('nodejs_eventloop_lag_p99_seconds', 'The 99th percentile of recent event loop delays.', seconds('p99Ns')),
      max('nodejs_eventloop_lag_max_seconds', 'The longest recent event loop delay.', seconds('maxNs')),
    ];
    if (performance.now() - this.windowBeganAt >= LAG_WINDOW_MS) {
      this.lastWindow = current;
      this.windowBeganAt = performance.now();
      this.delay.reset();
    }
    return readings;
  }
}
