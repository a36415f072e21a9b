import { createRequire } from 'node:module';
import { compileFunction } from 'node:vm';
import * as api from '../extension-api.js';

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
