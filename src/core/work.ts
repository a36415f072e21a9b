// Long computations that share the thread with requests.

/** A computation that yields wherever it may be paused, such as after each record. */
export type Work<T = void> = Generator<void, T, void>;

/** A request waits for one slice in each of the few turns of the event loop that it takes. */
const SLICE_MS = 3;
/** Work of no more steps than this is never paused, however slow the machine is. */
const UNPAUSED_STEPS = 200;

export function runAtOnce<T>(work: Work<T>): T {
  let step = work.next();
  while (!step.done) step = work.next();
  return step.value;
}

/** For an action that must only wait its turn in a queue. */
export function* asWork(action: () => void): Work {
  yield;
  action();
}

interface Job {
  readonly work: Work<unknown>;
  readonly resolve: (result: never) => void;
  readonly reject: (error: unknown) => void;
  steps: number;
}

/** Runs one piece of work after another, and lets the event loop turn between slices of a few milliseconds. */
export class WorkQueue {
  private readonly jobs: Job[] = [];
  private nextSlice: NodeJS.Immediate | undefined;

  get isBusy(): boolean {
    return this.jobs.length > 0;
  }

  /** If the queue is empty the work begins at once, so a short one is done when this returns. */
  run<T>(work: Work<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.jobs.push({ work, resolve, reject, steps: 0 }) === 1) this.runFor(SLICE_MS);
    });
  }

  /** Does all that is left without a pause, for a caller that must come after it and cannot wait. */
  finish(): void {
    this.runFor(Infinity);
  }

  private runFor(limitMs: number): void {
    clearImmediate(this.nextSlice);
    const endMs = performance.now() + limitMs;
    for (let job = this.jobs[0]; job; job = this.jobs[0]) {
      if (this.step(job)) this.jobs.shift();
      else if (++job.steps > UNPAUSED_STEPS && performance.now() >= endMs) {
        this.nextSlice = setImmediate(() => this.runFor(SLICE_MS));
        return;
      }
    }
  }

  /** Tells whether the job has ended. */
  private step({ work, resolve, reject }: Job): boolean {
    try {
      const { done = false, value } = work.next();
      if (done) resolve(value as never);
      return done;
    } catch (error) {
      reject(error);
      return true;
    }
  }
}

export const runInSlices = <T>(work: Work<T>): Promise<T> => new WorkQueue().run(work);
