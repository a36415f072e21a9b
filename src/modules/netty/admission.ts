import type { Logger } from '../../core/plugin/logger.js';
import type { ListenerLimitsConfig } from './listener.config.js';

const WARNING_PERIOD_MS = 10_000;

type Limit = 'connections' | 'requests';

/** Counts this worker's running requests, of every protocol, and decides on those at a limit. */
export class Admission {
  /** Websockets are not counted. */
  running = 0;
  readonly refused = { connections: 0, requests: 0 };
  private warnedAtMs = -Infinity;

  constructor(
    private readonly limits: ListenerLimitsConfig,
    private readonly isProbe: (path: string) => boolean,
    private readonly log: Logger,
  ) {}

  /** False refuses the request. One that is let in must `leave`. */
  enter(target: string): boolean {
    if (this.running >= this.limits.requests && !this.admitsPast('requests', target)) return false;
    this.running++;
    return true;
  }

  leave(): void {
    this.running--;
  }

  /** Probes are always let in: an overloaded gateway that fails its liveness check is killed, which helps nobody. */
  admitsPast(limit: Limit, target: string): boolean {
    if (this.isProbe(target.split('?', 1)[0]!)) return true;
    this.countRefusal(limit);
    return false;
  }

  countRefusal(limit: Limit): void {
    this.refused[limit]++;
    if (performance.now() - this.warnedAtMs < WARNING_PERIOD_MS) return;
    this.warnedAtMs = performance.now();
    this.log.warn(`refusing clients at yugate.limits.${limit}`, { limit: this.limits[limit], refused: this.refused });
  }
}
