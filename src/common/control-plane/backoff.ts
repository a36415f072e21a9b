import { setTimeout as delay } from 'node:timers/promises';

export interface BackoffLimits {
  readonly minMs: number;
  readonly maxMs: number;
  /** A lower limit that holds while the server is not running. Attempts cost it nothing then, and find it soon. */
  readonly awayMaxMs?: number;
}

const jittered = (ceilingMs: number): number => Math.ceil(ceilingMs * (0.5 + Math.random() / 2));

/** Delays that double up to a limit. Each is drawn from its upper half, so that a fleet does not return all at once. */
export class Backoff {
  private failures = 0;

  constructor(private readonly limits: BackoffLimits = { minMs: 500, maxMs: 10_000 }) {}

  nextMs(): number {
    return jittered(Math.min(this.limits.maxMs, this.limits.minMs * 2 ** Math.min(this.failures++, 30)));
  }

  /** The delay after an attempt that found the server away. If it then returns and refuses us, delays start short. */
  nextWhileAwayMs(): number {
    const { minMs, maxMs, awayMaxMs } = this.limits;
    if (awayMaxMs === undefined) return this.nextMs();
    this.reset();
    return jittered(Math.min(maxMs, Math.max(minMs, awayMaxMs)));
  }

  reset(): void {
    this.failures = 0;
  }
}

/** Ends early, and without an error, when `signal` aborts. */
export const pause = (ms: number, signal: AbortSignal): Promise<void> =>
  delay(ms, undefined, { signal }).catch(() => {});
