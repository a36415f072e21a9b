import { topic } from '../runtime/index.js';

/** An entry of the status section `upstreams`. */
export interface UpstreamState {
  readonly origin: string;
  readonly healthy: boolean;
  readonly ejected: boolean;
  readonly probed: boolean;
  readonly inFlight: number;
  /** Why the latest probe failed. */
  readonly lastError?: string;
  /** Set while the latest calls, over all workers, have failed to connect. It does not take the upstream out of rotation. */
  readonly failing?: { readonly inARow: number; readonly lastError: string };
}

/** An upstream as one worker sees it. Times are ages, since each process has a clock of its own. */
export interface UpstreamReport extends Omit<UpstreamState, 'lastError' | 'failing'> {
  readonly responseAgeMs: number;
  /** The connections that have failed since this worker's last response. */
  readonly failures?: { readonly inARow: number; readonly lastError: string; readonly ageMs: number };
}

export type Verdict = readonly [origin: string, healthy: boolean];

export const PROBE_TARGETS = topic<void, string[]>('upstreamCheck.targets');
export const VERDICTS = topic<Verdict[]>('upstreamCheck.verdicts');
export const UPSTREAM_STATES = topic<void, UpstreamReport[]>('upstreamCheck.states');
