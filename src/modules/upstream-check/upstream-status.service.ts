import { Injectable, type OnModuleInit } from '@nestjs/common';
import { runInSlices, type Work } from '../../core/work.js';
import { ClusterBus, StatusBoard } from '../runtime/index.js';
import { mergeReports } from './merge-reports.js';
import { Prober } from './prober.service.js';
import { UPSTREAM_STATES, type UpstreamReport, type UpstreamState } from './upstream-check.topics.js';
import { troubleOf, type Troubles } from './upstream-health.js';

/** On the primary: each upstream's state over all workers, which is the status section `upstreams`. */
@Injectable()
export class UpstreamStatus implements OnModuleInit {
  private reading: Promise<UpstreamState[]> | undefined;

  constructor(
    private readonly board: StatusBoard,
    private readonly bus: ClusterBus,
    private readonly prober: Prober,
  ) {}

  onModuleInit(): void {
    this.board.provide('upstreams', () => this.read());
  }

  async troubles(): Promise<Troubles> {
    const troubled = (await this.read()).filter((state) => troubleOf(state));
    return new Map(troubled.map((state) => [state.origin, state]));
  }

  /** One status needs this for two sections, so callers share a reading that is under way. */
  private read(): Promise<UpstreamState[]> {
    return (this.reading ??= this.bus
      .askWorkers(UPSTREAM_STATES, undefined)
      .then((reports) => runInSlices(this.merge(reports.flat())))
      .finally(() => (this.reading = undefined)));
  }

  private *merge(reports: readonly UpstreamReport[]): Work<UpstreamState[]> {
    const byOrigin = new Map<string, UpstreamReport[]>();
    for (const report of reports) if (!byOrigin.get(report.origin)?.push(report)) byOrigin.set(report.origin, [report]);
    const states: UpstreamState[] = [];
    for (const [origin, own] of byOrigin) {
      states.push(mergeReports(own, this.prober.lastErrorOf(origin)));
      yield;
    }
    return states;
  }
}
