import { setFlagsFromString } from 'node:v8';
import { hasEngineFlag, HEAP_GROWING_PERCENT, isEngineTuned } from './tune-engine.js';

/** How V8 grows the old generation and the young one. */
const FLAGS = [
  { name: '--heap-growing-percent', tight: 15, usual: HEAP_GROWING_PERCENT },
  { name: '--semi-space-growth-factor', tight: 1, usual: 2 },
];

let users = 0;

function setFlags(mode: 'tight' | 'usual'): void {
  for (const flag of FLAGS) if (!hasEngineFlag(flag.name)) setFlagsFromString(`${flag.name}=${flag[mode]}`);
}

/**
 * V8 takes a burst of allocation for the normal rate, and grows the heap to several times what is in use. While `task`
 * runs it collects sooner instead. That would cost throughput if it were left on, so it ends with the task.
 */
export async function withTightHeap<T>(task: () => Promise<T>): Promise<T> {
  if (!isEngineTuned()) return task();
  if (users++ === 0) setFlags('tight');
  try {
    return await task();
  } finally {
    if (--users === 0) setFlags('usual');
  }
}
