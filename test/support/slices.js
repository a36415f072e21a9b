// Work that runs in slices, observed by turns of the event loop and never by real time.
import { onCleanup } from './cleanup.js';

/** Until the test ends, each look at the clock takes a millisecond, so slices are a few steps long on any machine. */
export function slowClock() {
  let now = performance.now();
  const clock = jest.spyOn(performance, 'now').mockImplementation(() => ++now);
  onCleanup(() => clock.mockRestore());
}

/** Calls `onTurn` in each turn of the event loop until the promise of `start` settles. */
export async function turnsDuring(start, onTurn = () => {}) {
  let turns = 0;
  let isRunning = true;
  const running = start().finally(() => (isRunning = false));
  for (; isRunning; turns++) {
    onTurn(turns);
    await new Promise((resolve) => setImmediate(resolve));
  }
  return { result: await running, turns };
}
