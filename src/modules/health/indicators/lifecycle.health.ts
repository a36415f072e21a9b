import { Injectable } from '@nestjs/common';
import { type HealthIndicatorResult, HealthIndicatorService } from '@nestjs/terminus';
import { Lifecycle } from '../../runtime/index.js';

/** The two conditions of readiness. */
@Injectable()
export class LifecycleHealthIndicator {
  constructor(
    private readonly indicators: HealthIndicatorService,
    private readonly lifecycle: Lifecycle,
  ) {}

  /** `configuration` is down until each sync source has given a first one, and `drain` from the start of a drain. */
  async check(): Promise<HealthIndicatorResult> {
    const { waitingFor, isDraining } = await this.lifecycle.state();
    const configuration = this.indicators.check('configuration');
    const drain = this.indicators.check('drain');
    return {
      ...(waitingFor.length > 0 ? configuration.down({ waitingFor }) : configuration.up()),
      ...(isDraining ? drain.down({ waitingFor: ['draining'] }) : drain.up()),
    };
  }
}
