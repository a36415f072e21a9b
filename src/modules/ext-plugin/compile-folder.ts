import type { Bundle } from '../../common/threads/bundle.js';
import { messageOf } from '../../core/errors/gateway-error.js';
import { Bundler } from './bundler.js';
import { listFolder, sourceOf } from './extension-folder.js';

/** A bundle, or why there is none. */
export type Compiled = Bundle | string;

/**
 * Compiles every extension in `folder`, `threads` at a time. Comparing the results is what detects a change, so one
 * is seen wherever it lies: in an imported file, a `package.json` or the target of a link.
 */
export async function compileFolder(
  folder: string,
  threads: number,
  bundler = new Bundler(),
): Promise<Map<string, Compiled>> {
  const names = await listFolder(folder);
  const results = new Map<string, Compiled>();
  const queue = names.values();
  const work = async () => {
    for (const name of queue) {
      try {
        const source = await sourceOf(folder, name);
        if (source) results.set(name, await bundler.bundle(source));
      } catch (error) {
        results.set(name, messageOf(error));
      }
    }
  };
  await Promise.all(Array.from({ length: Math.min(threads, names.length) }, work));
  await bundler.rest();
  return new Map([...results].sort(([a], [b]) => (a < b ? -1 : 1)));
}
