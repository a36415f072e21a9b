import type { Budget, Decision } from './limits.js';

/** The state of one key. The budget comes with each call, so an edited rule keeps what it has counted. */
export interface Meter {
  take(budget: Budget, now: number): Decision;
  /** From this time on, a new meter would do as well. */
  readonly idleAt: number;
}

export const MAX_BOOKED = 4096;
const WINDOW_SLICES = 32;
/** Sums of fractional costs and rates are not exact. */
const ROUNDING = 1e-9;

const AT_ONCE: Decision = { allowed: true, waitMs: 0 };
const refuse = (waitMs: number): Decision => ({ allowed: false, waitMs });

function book(waitMs: number, ahead: number, maxWaitMs: number): Decision {
  if (waitMs > maxWaitMs || ahead >= MAX_BOOKED) return refuse(waitMs);
  return waitMs > 0 ? { allowed: true, waitMs } : AT_ONCE;
}

class TokenBucket implements Meter {
  idleAt = 0;
  private used = 0;
  private at = 0;

  take({ permits, periodMs, cost = 1 }: Budget, now: number): Decision {
    if (cost > permits || permits <= 0) return refuse(periodMs);
    const msPerPermit = periodMs / permits;
    this.used = Math.max(0, Math.min(this.used, permits) - (now - this.at) / msPerPermit);
    this.at = now;
    const lacking = this.used + cost - permits;
    if (lacking > ROUNDING) return refuse(lacking * msPerPermit);
    this.used += cost;
    this.idleAt = now + this.used * msPerPermit;
    return AT_ONCE;
  }
}

/** Requests that are close together leave the window with the last of them, so the size does not grow with `permits`. */
class SlidingWindow implements Meter {
  idleAt = 0;
  private readonly slices: { first: number; last: number; count: number }[] = [];
  private count = 0;

  take({ permits, periodMs }: Budget, now: number): Decision {
    const { slices } = this;
    while (slices[0] && slices[0].last + periodMs <= now) this.count -= slices.shift()!.count;
    if (this.count >= permits) return refuse((slices[0]?.last ?? now) + periodMs - now);
    let slice = slices.at(-1);
    if (!slice || now - slice.first >= periodMs / WINDOW_SLICES) {
      slice = { first: now, last: now, count: 0 };
      slices.push(slice);
    }
    slice.last = now;
    slice.count++;
    this.count++;
    this.idleAt = now + periodMs;
    return AT_ONCE;
  }
}

class FixedWindow implements Meter {
  idleAt = 0;
  private start: number | undefined;
  /** Permits given out for the period that began at `start`, and for later ones. */
  private given = 0;

  take({ permits: share, periodMs, maxWaitMs = 0 }: Budget, now: number): Decision {
    const permits = Math.floor(share);
    if (permits < 1) return refuse(periodMs);
    this.start ??= now;
    const passed = Math.floor((now - this.start) / periodMs);
    this.start += passed * periodMs;
    this.given = Math.max(0, this.given - passed * permits);
    const turn = this.start + Math.floor(this.given / permits) * periodMs;
    const decision = book(Math.max(0, turn - now), this.given - permits, maxWaitMs);
    if (decision.allowed) {
      this.given++;
      this.idleAt = turn + periodMs;
    }
    return decision;
  }
}

class EvenPace implements Meter {
  /** Also the next free turn. */
  idleAt = -Infinity;

  take({ permits, periodMs, maxWaitMs = 0 }: Budget, now: number): Decision {
    if (permits <= 0) return refuse(periodMs);
    const gapMs = periodMs / permits;
    const waitMs = Math.max(0, this.idleAt - now);
    const decision = book(waitMs, Math.ceil(waitMs / gapMs) - 1, maxWaitMs);
    if (decision.allowed) this.idleAt = now + waitMs + gapMs;
    return decision;
  }
}

export const METERS: Readonly<Record<Budget['algorithm'], new () => Meter>> = {
  tokenBucket: TokenBucket,
  slidingWindow: SlidingWindow,
  fixedWindow: FixedWindow,
  evenPace: EvenPace,
};
