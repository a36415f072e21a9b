import { monitorEventLoopDelay } from 'node:perf_hooks';

const RESOLUTION_MS = 20;
const WINDOW_MS = 30_000;

/** Measures how late this process's event loop has lately been. */
export class EventLoopMonitor {
  private readonly histogram = monitorEventLoopDelay({ resolution: RESOLUTION_MS });
  private lastWindow = { p99Ms: 0, maxMs: 0 };
  private readonly timer = setInterval(() => this.startWindow(), WINDOW_MS).unref();

  constructor() {
    this.histogram.enable();
  }

  /** The worse of this window and the one before, so that a stall is still there for a reader who comes later. */
  read(): { p99Ms: number; maxMs: number } {
    const { p99Ms, maxMs } = this.currentWindow();
    return { p99Ms: Math.max(p99Ms, this.lastWindow.p99Ms), maxMs: Math.max(maxMs, this.lastWindow.maxMs) };
  }

  stop(): void {
    clearInterval(this.timer);
    this.histogram.disable();
  }

  private currentWindow(): { p99Ms: number; maxMs: number } {
    // Node records the whole time between two ticks, of which the resolution is no delay.
    const delayMs = (nanoseconds: number) => Math.max(0, nanoseconds / 1e6 - RESOLUTION_MS);
    return { p99Ms: delayMs(this.histogram.percentile(99)), maxMs: delayMs(this.histogram.max) };
  }

  private startWindow(): void {
    this.lastWindow = this.currentWindow();
    this.histogram.reset();
  }
}
