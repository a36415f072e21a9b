import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { Endpoint } from '../../core/upstream/endpoint.js';
import { UpstreamRegistry } from '../routing/index.js';
import { ClusterBus } from '../runtime/index.js';
import { UpstreamCheckConfig } from './upstream-check.config.js';
import {
  PROBE_TARGETS,
  UPSTREAM_STATES,
  type UpstreamReport,
  type Verdict,
  VERDICTS,
} from './upstream-check.topics.js';

/** In each worker: lists its upstreams for the primary, and applies the primary's verdicts. */
@Injectable()
export class EndpointHealth implements OnModuleInit {
  /** Kept apart from the endpoints, since a new worker may hear of an upstream's health before its routes. */
  private readonly down = new Set<string>();

  constructor(
    private readonly config: UpstreamCheckConfig,
    private readonly upstreams: UpstreamRegistry,
    private readonly bus: ClusterBus,
  ) {}

  onModuleInit(): void {
    const { bus, upstreams } = this;
    const targets = () => upstreams.endpoints().filter((endpoint) => upstreams.isProbed(endpoint));
    bus.onWorker(PROBE_TARGETS, () => targets().map(({ origin }) => origin));
    bus.onWorker(VERDICTS, (verdicts) => verdicts.forEach((verdict) => this.apply(verdict)));
    bus.onWorker(UPSTREAM_STATES, () => upstreams.endpoints().map((endpoint) => this.reportOf(endpoint)));
    upstreams.onAdded((endpoint) => void (endpoint.healthy = !this.down.has(endpoint.origin)));
  }

  private apply([origin, healthy]: Verdict): void {
    if (healthy) this.down.delete(origin);
    else this.down.add(origin);
    const endpoint = this.upstreams.find(origin);
    if (endpoint) endpoint.healthy = healthy;
  }

  private reportOf(endpoint: Endpoint): UpstreamReport {
    const { origin, healthy, inFlight, ejectedUntil, lastResponseAt, lastFailure, failuresInARow: inARow } = endpoint;
    const now = performance.now();
    const probed = this.config.enabled && this.upstreams.isProbed(endpoint);
    return {
      origin,
      healthy,
      ejected: ejectedUntil > Date.now(),
      probed,
      inFlight,
      responseAgeMs: lastResponseAt === 0 ? Infinity : now - lastResponseAt,
      failures:
        lastFailure && inARow > 0 ? { inARow, lastError: lastFailure.message, ageMs: now - lastFailure.at } : undefined,
    };
  }
}
