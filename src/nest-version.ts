import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** These accept several versions of Nest, so a package manager may bind them to the host's copy instead of ours. */
const NEST_ADD_ONS = ['@nestjs/config', '@nestjs/schedule', '@nestjs/terminus', '@willsoto/nestjs-prometheus'];

/** The `package.json` of the copy of `name` that the file `from` would import. Not every package exports that file. */
function manifestOf(name: string, from: string): string | undefined {
  const folders = createRequire(from).resolve.paths(name) ?? [];
  const manifest = folders.map((folder) => join(folder, name, 'package.json')).find((file) => existsSync(file));
  return manifest && realpathSync(manifest);
}

const versionOf = (manifest: string): string =>
  (JSON.parse(readFileSync(manifest, 'utf8')) as { version: string }).version;

/** A container that mixes two copies of Nest fails with an error about some unrelated provider. This names the cause. */
export function assertOneNest(from = fileURLToPath(import.meta.url)): void {
  const ours = manifestOf('@nestjs/common', from);
  for (const addOn of NEST_ADD_ONS) {
    const manifest = manifestOf(addOn, from);
    const theirs = manifest && manifestOf('@nestjs/common', manifest);
    if (!ours || !theirs || theirs === ours) continue;
    throw new Error(
      `Yugate runs on NestJS ${versionOf(ours)}, but ${addOn} is installed against this application's NestJS ` +
        `${versionOf(theirs)}. Upgrade the application's @nestjs packages to ${versionOf(ours)}, ` +
        'or run Yugate as a process of its own.',
    );
  }
}
