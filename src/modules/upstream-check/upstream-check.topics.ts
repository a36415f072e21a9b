import { topic } from '../runtime/index.js';

/** An upstream as one worker sees it, and an entry of the status section `upstreams`. */
export interface UpstreamState {
  readonly origin: string;
  readonly healthy: boolean;
  readonly ejected: boolean;
  readonly probed: boolean;
  readonly inFlight: number;
  readonly lastError?: string;
}

export type Verdict = readonly [origin: string, healthy: boolean];

export const PROBE_TARGETS = topic<void, string[]>('upstreamCheck.targets');
export const VERDICTS = topic<Verdict[]>('upstreamCheck.verdicts');
export const UPSTREAM_STATES = topic<void, UpstreamState[]>('upstreamCheck.states');
