import type { Budget, Decision } from './limits.js';
import type { Meter } from './meters.js';

const COLD_FACTOR = 3;

/** Holds another meter back while it is cold. A period that asks for the cold share warms it; any other cools it. */
export class WarmingMeter implements Meter {
  idleAt = 0;
  /** From 0 to 1. */
  private warmth = 0;
  private start: number | undefined;
  private asked = 0;

  constructor(private readonly meter: Meter) {}

  take(budget: Budget, now: number): Decision {
    const { permits, periodMs, warmUpMs = 0 } = budget;
    this.start ??= now;
    const passed = Math.floor((now - this.start) / periodMs);
    if (passed > 0) {
      const step = periodMs / warmUpMs;
      const busy = this.asked >= Math.floor(permits / COLD_FACTOR);
      const afterFirst = Math.min(1, this.warmth + (busy ? step : -step));
      this.warmth = Math.max(0, afterFirst - (passed - 1) * step);
      this.start += passed * periodMs;
      this.asked = 0;
    }
    this.asked++;
    const share = Math.round(permits / (COLD_FACTOR - (COLD_FACTOR - 1) * this.warmth));
    const decision = this.meter.take({ ...budget, permits: Math.min(permits, Math.max(1, share)) }, now);
    this.idleAt = Math.max(this.meter.idleAt, now + periodMs + warmUpMs);
    return decision;
  }
}
