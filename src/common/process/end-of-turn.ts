export interface Flushable {
  /** Must not throw. */
  flush(): void;
}

let waiting: Flushable[] = [];

function flushAll(): void {
  const batch = waiting;
  waiting = [];
  for (const item of batch) item.flush();
}

/**
 * Calls `flush` once the event loop has read all the sockets that are ready. Writes that leave in one batch cost far
 * less than the same writes among reads: each peer is woken once, and the code stays in the CPU's caches.
 */
export function flushAtEndOfTurn(item: Flushable): void {
  if (waiting.push(item) === 1) setImmediate(flushAll);
}
