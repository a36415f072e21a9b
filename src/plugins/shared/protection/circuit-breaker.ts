import { type CallWindow, LastCalls } from './call-windows.js';

export interface BreakerPolicy {
  readonly window: () => CallWindow;
  readonly minimumCalls: number;
  readonly trips: (failures: number, calls: number) => boolean;
  readonly openMs: number;
  /** One trial decides alone; several are judged by `trips`. */
  readonly trialCalls: number;
}

/** `none` is for a call that says nothing of the upstream, such as one whose client left. */
export type Verdict = 'success' | 'failure' | 'none';

/** Trials that take longer than this and `openMs`, as an event stream may, no longer keep others from being tried. */
const TRIAL_PATIENCE_MS = 5000;

export const percentageReached = (percentage: number) => (failures: number, calls: number) =>
  failures * 100 >= percentage * calls;

/** Times are in ms, on a clock that never goes back. */
export class CircuitBreaker {
  private state: 'closed' | 'open' | 'halfOpen' = 'closed';
  /** Goes up with each change of state, so that a call which began before it is not counted after it. */
  private era = 0;
  private window: CallWindow;
  private trialsLeft = 0;
  private nextTrialAt = 0;

  constructor(private readonly policy: BreakerPolicy) {
    this.window = policy.window();
  }

  /** The pass to give to `record`, or undefined when the call is refused. */
  admit(now: number): number | undefined {
    if (this.state === 'closed') return this.era;
    const { trialCalls, openMs } = this.policy;
    if (this.state === 'open') {
      if (now < this.nextTrialAt) return undefined;
      this.change('halfOpen', new LastCalls(trialCalls));
      this.trialsLeft = trialCalls;
    }
    if (this.trialsLeft > 0) this.trialsLeft--;
    else if (now < this.nextTrialAt) return undefined;
    this.nextTrialAt = now + Math.max(openMs, TRIAL_PATIENCE_MS);
    return this.era;
  }

  record(pass: number, verdict: Verdict, now: number): void {
    if (pass !== this.era) return;
    const onTrial = this.state === 'halfOpen';
    if (verdict === 'none') {
      if (onTrial) this.trialsLeft++;
      return;
    }
    const { minimumCalls, trialCalls, trips, openMs, window } = this.policy;
    this.window.add(verdict === 'failure', now);
    const { calls, failures } = this.window;
    if (calls < (onTrial ? trialCalls : minimumCalls)) return;
    if (onTrial && trialCalls === 1 ? failures > 0 : trips(failures, calls)) {
      this.change('open', this.window);
      this.nextTrialAt = now + openMs;
    } else if (onTrial) {
      this.change('closed', window());
    }
  }

  private change(state: typeof this.state, window: CallWindow): void {
    this.state = state;
    this.window = window;
    this.era++;
  }
}
