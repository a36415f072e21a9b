const PROBES_UNTIL_SILENT = 3;

/** Whether one connection still works. It ends once: by `fail`, by silence, or when `signal` aborts. */
export class Liveness {
  /** Rejects with the cause of the end. Nobody has to await it. */
  readonly lost: Promise<never>;
  private readonly waiting = new Set<(error: Error) => void>();
  private cause?: Error;
  private unanswered = 0;

  constructor(signal: AbortSignal) {
    signal.throwIfAborted();
    this.lost = new Promise((_, reject) => this.onEnd(reject));
    this.lost.catch(() => {});
    signal.addEventListener('abort', () => this.fail(new Error('stopped')), { once: true });
  }

  get ended(): boolean {
    return this.cause !== undefined;
  }

  fail(cause: Error): void {
    if (this.cause) return;
    this.cause = cause;
    for (const listener of this.waiting) listener(cause);
    this.waiting.clear();
  }

  onEnd(listener: (cause: Error) => void): void {
    if (this.cause) listener(this.cause);
    else this.waiting.add(listener);
  }

  /** Settles as `work` does, or rejects at the end. Unlike a race with `lost`, it leaves nothing behind. */
  during<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.onEnd(reject);
      void work.then(resolve, reject).finally(() => this.waiting.delete(reject));
    });
  }

  heard(): void {
    this.unanswered = 0;
  }

  /** Probes three times in `limitMs`, and fails if nothing was heard. Ticks are counted, so a stall here is no failure. */
  watchSilence(peer: string, limitMs: number, probe: () => void): void {
    const timer = setInterval(() => {
      if (this.unanswered++ < PROBES_UNTIL_SILENT) probe();
      else this.fail(new Error(`${peer} has been silent for ${limitMs} ms`));
    }, limitMs / PROBES_UNTIL_SILENT);
    this.onEnd(() => clearInterval(timer));
  }
}
