import { setMaxListeners } from 'node:events';

/** Runs `work` with a signal that aborts when it ends, which calls off the losers of a race. */
export async function scoped<T>(outer: AbortSignal, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  outer.throwIfAborted();
  const inner = new AbortController();
  const abort = (): void => inner.abort();
  setMaxListeners(0, inner.signal);
  outer.addEventListener('abort', abort);
  try {
    return await work(inner.signal);
  } finally {
    outer.removeEventListener('abort', abort);
    abort();
  }
}
