import { Controller, Get, Res } from '@nestjs/common';
import type { Response } from 'express';
import { HEALTH_PATHS, LIVENESS_PATH, READINESS_PATH } from './health.config.js';
import { type HealthReport, HealthService } from './health.service.js';

function send(response: Response, report: HealthReport): void {
  response
    .status(report.status === 'UP' ? 200 : 503)
    .set('Cache-Control', 'no-store')
    .json(report);
}

@Controller()
export class HealthController {
  constructor(private readonly health: HealthService) {}

  @Get(HEALTH_PATHS)
  async overall(@Res() response: Response): Promise<void> {
    send(response, await this.health.overall());
  }

  @Get(LIVENESS_PATH)
  async liveness(@Res() response: Response): Promise<void> {
    send(response, await this.health.liveness());
  }

  @Get(READINESS_PATH)
  async readiness(@Res() response: Response): Promise<void> {
    send(response, await this.health.readiness());
  }
}
