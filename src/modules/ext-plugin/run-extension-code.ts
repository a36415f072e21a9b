import { type Context, createContext, runInContext } from 'node:vm';
import { withTimeout } from '../../common/timeout.js';

let sandbox: Context | undefined;

function fail(what: string, limitMs: number): never {
  throw new Error(`${what} did not finish within ${limitMs} ms`);
}

/** A timer cannot interrupt a loop that never yields, so synchronous code runs under the time limit of `node:vm`. */
export function runWithinLimit<T>(what: string, limitMs: number, work: () => T): T {
  sandbox ??= createContext();
  sandbox.work = work;
  try {
    return runInContext('{ const run = work; work = undefined; run() }', sandbox, { timeout: limitMs }) as T;
  } catch (error) {
    if ((error as NodeJS.ErrnoException | undefined)?.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') fail(what, limitMs);
    throw error;
  }
}

/** Runs an extension's own code, and rejects once it has taken `limitMs`. */
export async function runExtensionCode<T>(what: string, limitMs: number, work: () => T | Promise<T>): Promise<T> {
  return withTimeout(Promise.resolve(runWithinLimit(what, limitMs, work)), limitMs, () => fail(what, limitMs));
}
