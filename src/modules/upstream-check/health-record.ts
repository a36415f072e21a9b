import type { UpstreamCheckConfig } from './upstream-check.config.js';

type Thresholds = Pick<UpstreamCheckConfig, 'interval' | 'healthyThreshold' | 'unhealthyThreshold'>;

/** What the probes have found of one upstream. */
export class HealthRecord {
  healthy = true;
  /** Why the latest probe failed. */
  lastError: string | undefined;
  /** When a probe last agreed with the verdict. Never, at first, so that the first probe decides alone. */
  private confirmedAt = -Infinity;
  private contraryProbes = 0;

  constructor(private readonly thresholds: Thresholds) {}

  /** Takes a probe's result, and tells whether the verdict changed. As in ShenYu, a threshold counts intervals. */
  add(error: string | undefined, now: number): boolean {
    const { interval, healthyThreshold, unhealthyThreshold } = this.thresholds;
    const passed = error === undefined;
    const changes = passed !== this.healthy;
    const threshold = passed ? healthyThreshold : unhealthyThreshold;
    this.lastError = error;
    // Probes are counted too, because a timer may fire a moment before its interval is over.
    if (changes && ++this.contraryProbes < threshold && now - this.confirmedAt < interval * threshold) return false;
    this.healthy = passed;
    this.confirmedAt = now;
    this.contraryProbes = 0;
    return changes;
  }
}
