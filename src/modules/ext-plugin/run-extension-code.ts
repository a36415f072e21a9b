import { type Context, createContext, runInContext } from 'node:vm';
import { withTimeout } from '../../common/timeout.js';

let sandbox: Context | undefined;

/**
 * Runs an extension's own code, and rejects once it has taken `limitMs`. A timer cannot interrupt a loop that never
 * yields, so the synchronous part runs under the time limit of `node:vm`.
 */
export async function runExtensionCode<T>(what: string, limitMs: number, work: () => T | Promise<T>): Promise<T> {
  const fail = (): never => {
    throw new Error(`${what} did not finish within ${limitMs} ms`);
  };
  sandbox ??= createContext();
  sandbox.work = work;
  let result: T;
  try {
    result = runInContext('{ const run = work; work = undefined; run() }', sandbox, { timeout: limitMs }) as T;
  } catch (error) {
    if ((error as NodeJS.ErrnoException | undefined)?.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') fail();
    throw error;
  }
  return withTimeout(Promise.resolve(result), limitMs, fail);
}
