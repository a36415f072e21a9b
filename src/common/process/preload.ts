import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

/**
 * Loads a module and all that it imports. `require` does so without a thread-pool round trip for each of about a
 * thousand files, which saves a tenth of the start-up's CPU time and 10 MiB. No file of them may use top-level await.
 */
export async function preload(url: URL): Promise<void> {
  if (process.features.require_module) createRequire(url)(fileURLToPath(url));
  else await import(url.href);
}
