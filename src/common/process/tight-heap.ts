import { setFlagsFromString } from 'node:v8';

const FLAG = '--heap-growing-percent';
const GROWTH_PERCENT = 20;

let users = 0;

/**
 * V8 takes a burst of allocation for the normal rate, and lets garbage pile up to several times the heap in use. While
 * `task` runs it collects sooner. That would cost throughput if it were left on, so the default comes back afterwards.
 */
export async function withTightHeap<T>(task: () => Promise<T>): Promise<T> {
  // The operator's own value stays.
  if (process.execArgv.some((option) => option.replaceAll('_', '-').startsWith(FLAG))) return task();
  if (users++ === 0) setFlagsFromString(`${FLAG}=${GROWTH_PERCENT}`);
  try {
    return await task();
  } finally {
    if (--users === 0) setFlagsFromString(`${FLAG}=0`);
  }
}
