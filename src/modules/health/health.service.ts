import { Injectable, ServiceUnavailableException } from '@nestjs/common';
import {
  type HealthCheckResult,
  HealthCheckService,
  type HealthIndicatorResult,
  HealthIndicatorService,
} from '@nestjs/terminus';
import { withTimeout } from '../../common/timeout.js';
import { HealthDetailsConfig } from './health.config.js';
import { EventLoopHealthIndicator } from './indicators/event-loop.health.js';
import { HeapHealthIndicator } from './indicators/heap.health.js';
import { LifecycleHealthIndicator } from './indicators/lifecycle.health.js';
import { RegistrationHealthIndicator } from './indicators/registration.health.js';
import { SyncHealthIndicator } from './indicators/sync.health.js';
import { WorkersHealthIndicator } from './indicators/workers.health.js';

/** Kubernetes gives a probe one second by default, and a busy primary must not make a liveness probe miss that. */
const PRIMARY_WAIT_MS = 500;

interface Indicator {
  check(): HealthIndicatorResult | Promise<HealthIndicatorResult>;
}

/** An answer in Spring Boot's shape, which ShenYu's operators probe for. */
export interface HealthReport {
  readonly status: 'UP' | 'DOWN' | 'OUT_OF_SERVICE';
  /** Why the gateway is not ready. */
  readonly waitingFor?: readonly string[];
  readonly components?: Record<string, { readonly status: string; readonly details?: object }>;
}

function componentsOf({ details: results }: HealthCheckResult): HealthReport['components'] {
  return Object.fromEntries(
    Object.entries(results).map(([name, { status, ...details }]) => [
      name,
      { status: status.toUpperCase(), ...(Object.keys(details).length > 0 && { details }) },
    ]),
  );
}

/** Has Terminus run the indicators, and says what their results mean for each probe. */
@Injectable()
export class HealthService {
  constructor(
    private readonly terminus: HealthCheckService,
    private readonly indicators: HealthIndicatorService,
    private readonly details: HealthDetailsConfig,
    private readonly lifecycle: LifecycleHealthIndicator,
    private readonly sync: SyncHealthIndicator,
    private readonly registration: RegistrationHealthIndicator,
    private readonly workers: WorkersHealthIndicator,
    private readonly eventLoop: EventLoopHealthIndicator,
    private readonly heap: HeapHealthIndicator,
  ) {}

  /** Every component. Operators point liveness probes here too, so the status is that of `liveness`. */
  overall(): Promise<HealthReport> {
    const onPrimary = [this.lifecycle, this.sync, this.registration, this.workers];
    return this.alive([...onPrimary.map((indicator) => this.unlessLate(indicator)), this.eventLoop, this.heap]);
  }

  liveness(): Promise<HealthReport> {
    return this.alive([this.eventLoop, this.heap]);
  }

  /** A lost sync source or registry does not count: the gateway goes on serving the routes that it has. */
  async readiness(): Promise<HealthReport> {
    const result = await this.run([this.lifecycle]);
    if (result.status === 'ok') return this.withComponents({ status: 'UP' }, result);
    const waitingFor = Object.values(result.error ?? {}).flatMap((failure) => failure?.waitingFor as string[]);
    return this.withComponents({ status: 'OUT_OF_SERVICE', waitingFor }, result);
  }

  /** A worker that answers is alive, whatever `shown` find: a restart would cost traffic, and mend none of them. */
  private async alive(shown: readonly Indicator[]): Promise<HealthReport> {
    const result = await this.run(this.details.isShown() ? shown : []);
    return this.withComponents({ status: result.status === 'shutting_down' ? 'DOWN' : 'UP' }, result);
  }

  private withComponents(report: HealthReport, result: HealthCheckResult): HealthReport {
    return this.details.isShown() ? { ...report, components: componentsOf(result) } : report;
  }

  private unlessLate(indicator: Indicator): Indicator {
    const late = () => this.indicators.check('primary').down(`it did not answer within ${PRIMARY_WAIT_MS} ms`);
    return { check: () => withTimeout(Promise.resolve(indicator.check()), PRIMARY_WAIT_MS, late) };
  }

  /** Terminus throws the result when an indicator is down. */
  private async run(indicators: readonly Indicator[]): Promise<HealthCheckResult> {
    try {
      return await this.terminus.check(indicators.map((indicator) => () => indicator.check()));
    } catch (error) {
      if (error instanceof ServiceUnavailableException) return error.getResponse() as HealthCheckResult;
      throw error;
    }
  }
}
