import { setTimeout as delay } from 'node:timers/promises';

/** The most bytes that wait for an output. */
export const MAX_WAITING_BYTES = 4 * 1024 * 1024;
export const NEWLINE = 0x0a;

const RETRY_MS = 10;
/** New lines retry a full output sooner than the timer does, or a reader that fell behind once could never catch up. */
const EAGER_RETRY_MS = 1;
/** How long a process that is ending waits for its reader. */
const LAST_FLUSH_MS = 2000;

/** Takes what it can of `bytes` without waiting, and says how many it took. It throws when the output has failed. */
export type TryWrite = (bytes: Buffer) => number;

function countLines(bytes: Buffer): number {
  let count = 0;
  for (let at = bytes.indexOf(NEWLINE); at >= 0; at = bytes.indexOf(NEWLINE, at + 1)) count++;
  return count;
}

/**
 * Writes lines in order, and never waits or throws. What the output does not take at once waits in a bounded queue,
 * and past that bound new lines are dropped whole. It uses no thread, so a stalled output holds none.
 */
export class LineOutput {
  droppedLines = 0;
  private readonly waiting: Buffer[] = [];
  private waitingBytes = 0;
  private triedAtMs = 0;
  private retryTimer: NodeJS.Timeout | undefined;

  constructor(private readonly tryWrite: TryWrite) {}

  /** `lines` holds one or more whole lines. */
  write(lines: Buffer): void {
    if (this.retryTimer && performance.now() - this.triedAtMs >= EAGER_RETRY_MS) this.flush();
    if (this.waitingBytes + lines.length > MAX_WAITING_BYTES) {
      this.droppedLines += countLines(lines);
      return;
    }
    this.waiting.push(lines);
    this.waitingBytes += lines.length;
    if (!this.retryTimer) this.flush();
  }

  /** For a process that may be ended by a signal, which runs no `exit` listener. It gives a stalled reader up. */
  async flushed(): Promise<void> {
    const endMs = performance.now() + LAST_FLUSH_MS;
    while (this.flush() === 'full' && performance.now() < endMs) await delay(RETRY_MS);
  }

  private readonly flushAtExit = (): void => {
    const endMs = performance.now() + LAST_FLUSH_MS;
    const neverSet = new Int32Array(new SharedArrayBuffer(4));
    while (this.flush() === 'full' && performance.now() < endMs) Atomics.wait(neverSet, 0, 0, EAGER_RETRY_MS);
  };

  /** A failed output is retried too: a disk may be cleared, and a named pipe may get a new reader. */
  private flush(): 'done' | 'full' | 'failed' {
    let written = 0;
    try {
      for (; written < this.waiting.length; written++) if (!this.writeWhole(written)) return 'full';
      return 'done';
    } catch {
      return 'failed';
    } finally {
      this.waiting.splice(0, written);
      if (this.waiting.length > 0) this.keepRetrying();
      else this.stopRetrying();
    }
  }

  /** False when the output took only a part. The rest then waits in its place, so no line is left torn. */
  private writeWhole(index: number): boolean {
    const lines = this.waiting[index]!;
    const taken = this.tryWrite(lines);
    this.waitingBytes -= taken;
    if (taken === lines.length) return true;
    this.waiting[index] = lines.subarray(taken);
    return false;
  }

  private keepRetrying(): void {
    this.triedAtMs = performance.now();
    if (this.retryTimer) return;
    this.retryTimer = setInterval(() => this.flush(), RETRY_MS).unref();
    process.on('exit', this.flushAtExit);
  }

  private stopRetrying(): void {
    if (!this.retryTimer) return;
    clearInterval(this.retryTimer);
    this.retryTimer = undefined;
    process.off('exit', this.flushAtExit);
  }
}
