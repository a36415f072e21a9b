import { Injectable } from '@nestjs/common';
import { type HealthIndicatorResult, HealthIndicatorService } from '@nestjs/terminus';
import { StatusBoard } from '../../runtime/index.js';
import type { SourceStatus } from '../../sync/index.js';

@Injectable()
export class SyncHealthIndicator {
  constructor(
    private readonly indicators: HealthIndicatorService,
    private readonly board: StatusBoard,
  ) {}

  /** One result for each source. Error texts name hosts, and health needs no key, so they stay in the status. */
  async check(): Promise<HealthIndicatorResult> {
    const results: HealthIndicatorResult = {};
    for (const { source, state, stale } of (await this.board.readSection<SourceStatus[]>('sync')) ?? []) {
      const indicator = this.indicators.check(`sync.${source}`);
      Object.assign(results, state === 'connected' ? indicator.up({ state, stale }) : indicator.down({ state, stale }));
    }
    return results;
  }
}
