import type { Logger } from '../../core/plugin/logger.js';
import { Backoff, type BackoffLimits, pause } from './backoff.js';
import { scoped } from './scoped.js';
import { isServerAway } from './server-away.js';

const REPEAT_AFTER_MS = 10 * 60_000;
const REMEMBERED_MESSAGES = 16;

export interface Attempt {
  /** Counts from 0. */
  readonly number: number;
  /** Aborts when this attempt has ended, however it did. Tie its sockets and timers to it. */
  readonly signal: AbortSignal;
  /** Takes the next of several addresses on each attempt. */
  readonly pick: <T>(choices: readonly T[]) => T;
  /** The work is going well: the next failure is logged, and retried soon. */
  readonly succeeded: () => void;
}

export interface RetryOptions {
  /** Starts each log line: "registration in etcd". */
  readonly what: string;
  readonly log: Logger;
  readonly signal: AbortSignal;
  readonly backoff?: BackoffLimits;
  readonly onFailure?: (message: string) => void;
}

/** One short line. A failed connection to a name with several addresses has no message of its own. */
export function describeError(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return describeError(error.errors[0]);
  return (error instanceof Error ? error.message : String(error)).slice(0, 300);
}

/**
 * Runs `work` again whenever it ends, with back-off, until `signal` aborts. Never rejects.
 * A failure that keeps recurring is logged every ten minutes.
 */
export async function keepTrying(options: RetryOptions, work: (attempt: Attempt) => Promise<unknown>): Promise<void> {
  const { what, log, signal } = options;
  const backoff = new Backoff(options.backoff);
  const loggedAt = new Map<string, number>();

  const succeeded = (): void => {
    if (loggedAt.size > 0) log.info(`${what} works again`);
    loggedAt.clear();
    backoff.reset();
  };
  const failed = (message: string): void => {
    options.onFailure?.(message);
    const now = Date.now();
    for (const [old, at] of loggedAt) if (now - at > REPEAT_AFTER_MS) loggedAt.delete(old);
    if (loggedAt.has(message) || loggedAt.size >= REMEMBERED_MESSAGES) return;
    loggedAt.set(message, now);
    log.warn(`${what} failed, and will be retried: ${message}`);
  };

  for (let number = 0; !signal.aborted; number++) {
    const pick = <T>(choices: readonly T[]): T => choices[number % choices.length] as T;
    let isAway = false;
    try {
      await scoped(signal, (attemptSignal) => work({ number, signal: attemptSignal, pick, succeeded }));
    } catch (error) {
      if (!signal.aborted) failed(describeError(error));
      isAway = isServerAway(error);
    }
    await pause(isAway ? backoff.nextWhileAwayMs() : backoff.nextMs(), signal);
  }
}
