import { Controller, Get, Header, ServiceUnavailableException, Res } from '@nestjs/common';
import { HealthCheckService, type HealthIndicatorFunction, HealthIndicatorService } from '@nestjs/terminus';
import type { Response } from 'express';
import { Lifecycle } from '../runtime/lifecycle.js';
import { HEALTH_PATHS, LIVENESS_PATH, READINESS_PATH } from './health.config.js';

/** Terminus runs the checks. The answers have Spring Boot's shape, which ShenYu's operators probe for. */
@Controller()
export class HealthController {
  constructor(
    private readonly health: HealthCheckService,
    private readonly indicators: HealthIndicatorService,
    private readonly lifecycle: Lifecycle,
  ) {}

  @Get([...HEALTH_PATHS, LIVENESS_PATH])
  @Header('Cache-Control', 'no-store')
  async liveness(@Res() response: Response): Promise<void> {
    if (await this.passes([])) response.json({ status: 'UP' });
    else response.status(503).json({ status: 'DOWN' });
  }

  @Get(READINESS_PATH)
  @Header('Cache-Control', 'no-store')
  async readiness(@Res() response: Response): Promise<void> {
    const waitingFor = await this.lifecycle.waitingFor();
    const indicator = this.indicators.check('readiness');
    if (await this.passes([() => (waitingFor.length === 0 ? indicator.up() : indicator.down())])) {
      response.json({ status: 'UP' });
    } else {
      response.status(503).json({ status: 'OUT_OF_SERVICE', waitingFor });
    }
  }

  private async passes(checks: HealthIndicatorFunction[]): Promise<boolean> {
    try {
      await this.health.check(checks);
      return true;
    } catch (error) {
      if (error instanceof ServiceUnavailableException) return false;
      throw error;
    }
  }
}
