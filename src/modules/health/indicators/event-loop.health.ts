import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { type HealthIndicatorResult, HealthIndicatorService } from '@nestjs/terminus';
import { EventLoopMonitor } from '../../../common/process/event-loop-monitor.js';
import { ClusterBus } from '../../runtime/index.js';
import { HealthConfig, HealthDetailsConfig } from '../health.config.js';

const DEGRADED_FROM_MS = 250;

@Injectable()
export class EventLoopHealthIndicator implements OnModuleDestroy {
  /** The monitor wakes the process fifty times a second, so it runs only where its result can be shown. */
  private readonly monitor: EventLoopMonitor | undefined;

  constructor(
    private readonly indicators: HealthIndicatorService,
    health: HealthConfig,
    details: HealthDetailsConfig,
    bus: ClusterBus,
  ) {
    this.monitor = bus.isWorker && health.enabled && details.isShown() ? new EventLoopMonitor() : undefined;
  }

  /** Degraded when this worker's event loop has lately been slow as a rule. A single stall does not count. */
  check(): HealthIndicatorResult {
    if (!this.monitor) return {};
    const { p99Ms, maxMs } = this.monitor.read();
    const details = { delayP99Ms: Math.round(p99Ms), delayMaxMs: Math.round(maxMs) };
    const indicator = this.indicators.check('eventLoop');
    return p99Ms < DEGRADED_FROM_MS ? indicator.up(details) : indicator.degraded(details);
  }

  onModuleDestroy(): void {
    this.monitor?.stop();
  }
}
