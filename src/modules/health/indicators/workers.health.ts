import { Injectable } from '@nestjs/common';
import { type HealthIndicatorResult, HealthIndicatorService } from '@nestjs/terminus';
import { ClusterBus } from '../../runtime/index.js';

@Injectable()
export class WorkersHealthIndicator {
  constructor(
    private readonly indicators: HealthIndicatorService,
    private readonly bus: ClusterBus,
  ) {}

  /** Degraded while a worker is being replaced. It is never down, since a worker is answering. */
  async check(): Promise<HealthIndicatorResult> {
    const { configured, running } = await this.bus.countWorkers();
    const indicator = this.indicators.check('workers');
    return running < configured ? indicator.degraded({ configured, running }) : indicator.up({ configured, running });
  }
}
