// What tsc leaves undone: copies every `assets` folder into dist/ and makes the command executable.
import { chmodSync, cpSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';

for (const path of readdirSync('src', { recursive: true })) {
  if (basename(path) === 'assets') cpSync(join('src', path), join('dist', path), { recursive: true });
}
chmodSync('dist/main.js', 0o755);
