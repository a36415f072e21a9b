import { Injectable, type OnModuleInit } from '@nestjs/common';
import { ClusterBus, StatusBoard } from '../runtime/index.js';
import { Prober } from './prober.service.js';
import { UPSTREAM_STATES, type UpstreamState } from './upstream-check.topics.js';

/** The status section `upstreams`. One that any worker has ejected counts as ejected. */
@Injectable()
export class UpstreamStatus implements OnModuleInit {
  constructor(
    private readonly board: StatusBoard,
    private readonly bus: ClusterBus,
    private readonly prober: Prober,
  ) {}

  onModuleInit(): void {
    this.board.provide('upstreams', () => this.read());
  }

  private async read(): Promise<UpstreamState[]> {
    const merged = new Map<string, UpstreamState>();
    for (const state of (await this.bus.askWorkers(UPSTREAM_STATES, undefined)).flat()) {
      const { origin } = state;
      const other = merged.get(origin);
      merged.set(origin, {
        ...state,
        ejected: state.ejected || other?.ejected === true,
        inFlight: state.inFlight + (other?.inFlight ?? 0),
        lastError: this.prober.lastErrorOf(origin),
      });
    }
    return [...merged.values()];
  }
}
