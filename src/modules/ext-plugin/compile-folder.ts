import type { Bundle } from '../../common/threads/bundle.js';
import { messageOf } from '../../core/errors/gateway-error.js';
import { Bundler, wasInterrupted } from './bundler.js';
import { listFolder, sourceOf } from './extension-folder.js';

/** A bundle, or why there is none. */
export type Compiled = Bundle | string;

const MAX_ROUNDS = 5;

/**
 * Compiles every extension in `folder`, `threads` at a time. Comparing the results is what detects a change, so one
 * is seen wherever it lies: in an imported file, a `package.json` or the target of a link.
 */
export async function compileFolder(
  folder: string,
  threads: number,
  bundler = new Bundler(),
): Promise<Map<string, Compiled>> {
  const results = new Map<string, Compiled>();
  const work = async (queue: Iterable<string>) => {
    for (const name of queue) {
      try {
        const source = await sourceOf(folder, name);
        if (source) results.set(name, await bundler.bundle(source));
      } catch (error) {
        results.set(name, messageOf(error));
      }
    }
  };
  // A SIGHUP to the whole process group ends the compiler. What that cut short is compiled again, by a new one.
  let names = await listFolder(folder);
  for (let round = 0; round < MAX_ROUNDS && names.length > 0; round++) {
    const queue = names.values();
    await Promise.all(Array.from({ length: Math.min(threads, names.length) }, () => work(queue)));
    await bundler.rest();
    names = [...results].flatMap(([name, result]) =>
      typeof result === 'string' && wasInterrupted(result) ? name : [],
    );
  }
  return new Map([...results].sort(([a], [b]) => (a < b ? -1 : 1)));
}
