import { createHash, randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CommandError, writing } from './command-error.js';

const PACKAGE = fileURLToPath(new URL('../..', import.meta.url));
const FILES = ['application.yml', 'routes.yml'] as const;

/** Copies the shipped files, with a local key of their own. */
export function init(folder: string, { force }: { force?: boolean }): void {
  const taken = FILES.map((name) => join(folder, name)).filter(existsSync);
  if (taken.length > 0 && !force) throw new CommandError(`would overwrite ${taken.join(' and ')}; --force allows that`);

  const key = randomBytes(24).toString('hex');
  const schemas = relative(folder, join(PACKAGE, 'schemas')).replaceAll('\\', '/');
  for (const name of FILES) {
    const text = readFileSync(join(PACKAGE, 'config', name), 'utf8')
      .replace('=../schemas', () => `=${schemas}`)
      .replace(/(?<=^ +sha512Key:).*/m, ` "${createHash('sha512').update(key).digest('hex')}"`);
    const file = join(folder, name);
    writing(file, () => {
      mkdirSync(folder, { recursive: true });
      writeFileSync(file, text);
    });
    console.log(`Wrote ${file}`);
  }
  console.log(`
The key for the console, explain and export is shown only now; the file holds its hash:
  export YUGATE_KEY=${key}

Start the gateway, and call it:
  yugate --config ${join(folder, FILES[0])}
  curl http://127.0.0.1:9195/hello`);
}
