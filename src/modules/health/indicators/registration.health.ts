import { Injectable } from '@nestjs/common';
import { type HealthIndicatorResult, HealthIndicatorService } from '@nestjs/terminus';
import type { RegistrationStatus } from '../../register/index.js';
import { StatusBoard } from '../../runtime/index.js';

@Injectable()
export class RegistrationHealthIndicator {
  constructor(
    private readonly indicators: HealthIndicatorService,
    private readonly board: StatusBoard,
  ) {}

  /** Gives no result when registration is off. */
  async check(): Promise<HealthIndicatorResult> {
    const registration = await this.board.readSection<RegistrationStatus>('registration');
    if (!registration) return {};
    const { type, state } = registration;
    const indicator = this.indicators.check('registration');
    return state === 'registered' ? indicator.up({ type, state }) : indicator.down({ type, state });
  }
}
