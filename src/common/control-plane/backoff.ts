import { setTimeout as delay } from 'node:timers/promises';

export interface BackoffLimits {
  readonly minMs: number;
  readonly maxMs: number;
}

/** Delays that double up to a limit. Each is drawn from its upper half, so that a fleet does not return all at once. */
export class Backoff {
  private failures = 0;

  constructor(private readonly limits: BackoffLimits = { minMs: 500, maxMs: 10_000 }) {}

  nextMs(): number {
    const ceilingMs = Math.min(this.limits.maxMs, this.limits.minMs * 2 ** Math.min(this.failures++, 30));
    return Math.ceil(ceilingMs * (0.5 + Math.random() / 2));
  }

  reset(): void {
    this.failures = 0;
  }
}

/** Ends early, and without an error, when `signal` aborts. */
export const pause = (ms: number, signal: AbortSignal): Promise<void> =>
  delay(ms, undefined, { signal }).catch(() => {});
