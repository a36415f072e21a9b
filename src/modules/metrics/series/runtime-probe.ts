import { readdirSync, readFileSync } from 'node:fs';
import { PerformanceObserver } from 'node:perf_hooks';
import { EventLoopMonitor } from '../../../common/process/event-loop-monitor.js';
import type { Reading } from './readings.js';

function descriptorReadings(): Reading[] {
  try {
    const limit = /^Max open files +(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'))?.[1];
    return [
      { key: 'openFds', value: readdirSync('/proc/self/fd').length - 1 },
      { key: 'maxFds', value: Number(limit ?? Infinity) },
    ];
  } catch {
    // Only Linux has these files.
    return [];
  }
}

/** Measures this process's CPU, memory, garbage collection and event loop. Workers do so without loading prom-client. */
export class RuntimeProbe {
  private readonly eventLoop = new EventLoopMonitor();
  private readonly gc = { runs: 0, totalMs: 0 };
  private readonly observer = new PerformanceObserver((list) => {
    for (const { duration } of list.getEntries()) {
      this.gc.runs++;
      this.gc.totalMs += duration;
    }
  });

  constructor() {
    this.observer.observe({ entryTypes: ['gc'] });
  }

  read(): Reading[] {
    const { user, system } = process.cpuUsage();
    const { rss, heapTotal, heapUsed, external } = process.memoryUsage();
    const { p99Ms, maxMs } = this.eventLoop.read();
    return [
      { key: 'cpu', value: (user + system) / 1e6 },
      { key: 'userCpu', value: user / 1e6 },
      { key: 'systemCpu', value: system / 1e6 },
      { key: 'rss', value: rss },
      { key: 'heapTotal', value: heapTotal },
      { key: 'heapUsed', value: heapUsed },
      { key: 'external', value: external },
      { key: 'gcRuns', value: this.gc.runs },
      { key: 'gcPause', value: this.gc.totalMs / 1000 },
      { key: 'loopActive', value: performance.eventLoopUtilization().active / 1000 },
      { key: 'loopLagP99', value: p99Ms / 1000 },
      { key: 'loopLagMax', value: maxMs / 1000 },
      ...descriptorReadings(),
    ];
  }

  stop(): void {
    this.eventLoop.stop();
    this.observer.disconnect();
  }
}
