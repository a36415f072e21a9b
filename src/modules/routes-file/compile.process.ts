// The program that compiles one large routes file for its parent.
import { ConfigError } from '../../common/config-error.js';
import { dieWithParent } from '../../common/process/libc.js';
import { readText } from '../../common/text/read-text.js';
import type { Environment } from '../config/index.js';
import { compileRoutes } from './compile-routes.js';
import { type PackedRoutes, packRoutes } from './packed-routes.js';

export interface Question {
  readonly file: string;
  readonly maxFileMiB: number;
  readonly env: Environment;
}
export type Answer = PackedRoutes | Pick<ConfigError, 'faults' | 'warnings'>;

function answer({ file, maxFileMiB, env }: Question): Answer {
  try {
    return packRoutes(compileRoutes(file, readText(file, maxFileMiB), env));
  } catch (error) {
    if (error instanceof ConfigError) return { faults: error.faults, warnings: error.warnings };
    return { faults: [`${file}: ${String(error)}`], warnings: [] };
  }
}

dieWithParent();
// A SIGHUP to the whole process group is meant for the gateway.
process.on('SIGHUP', () => {});
process.on('message', (question: Question) => process.send?.(answer(question)));
