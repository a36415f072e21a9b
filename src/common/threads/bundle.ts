import { createRequire } from 'node:module';
import { compileFunction, type Context, createContext, runInContext } from 'node:vm';
import * as api from '../../core/plugin-api.js';

/** One version of an extension, with all that it imports, as the body of an async function. */
export interface Bundle {
  /** A digest of `code`. */
  readonly id: string;
  /** The absolute path of its main file. */
  readonly file: string;
  readonly code: string;
}

export type Exports = Readonly<Record<string, unknown>>;

/** What a bundle calls to hand over its exports, and to import what was left out of it. */
export const EXPORT_HOOK = '__yugateExport';
export const IMPORT_HOOK = '__yugateImport';

let sandbox: Context | undefined;

/** Rejects once `work` has taken `limitMs`, whether it awaits something or never yields at all. */
export async function withinTime<T>(what: string, limitMs: number, work: () => T | Promise<T>): Promise<T> {
  const late = new Error(`${what} did not finish within ${limitMs} ms`);
  let timer: NodeJS.Timeout | undefined;
  sandbox ??= createContext();
  try {
    sandbox.work = work;
    const result = runInContext('{ const run = work; work = undefined; run() }', sandbox, { timeout: limitMs }) as T;
    return await Promise.race([result, new Promise<never>((_, reject) => (timer = setTimeout(reject, limitMs, late)))]);
  } catch (error) {
    throw (error as NodeJS.ErrnoException | undefined)?.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT' ? late : error;
  } finally {
    clearTimeout(timer);
  }
}

/** Runs a bundle outside Node's module caches, which never free an entry. */
export async function evaluate({ file, code }: Bundle): Promise<Exports> {
  const nodeRequire = createRequire(file);
  const load = Object.assign((name: string): unknown => (name === 'yugate' ? api : nodeRequire(name)), nodeRequire);
  let exports: Exports = {};
  const run = compileFunction(`return (async function () {${code}\n})();`, ['require', IMPORT_HOOK, EXPORT_HOOK], {
    filename: `${file} (compiled)`,
  }) as (require: unknown, load: unknown, done: (found: Exports) => void) => Promise<void>;
  await run(load, load, (found) => (exports = found));
  return exports;
}
