// The program that compiles one large routes file for its parent.
import { ConfigError } from '../../common/config-error.js';
import { dieWithParent } from '../../common/process/libc.js';
import { readText } from '../../common/text/read-text.js';
import type { Environment } from '../config/index.js';
import { compileRoutes, type LoadedRoutes } from './compile-routes.js';

export interface Question {
  readonly file: string;
  readonly maxFileMiB: number;
  readonly env: Environment;
}
export type Routes = Pick<LoadedRoutes, 'records' | 'warnings'>;
export type Answer = Routes | Pick<ConfigError, 'faults' | 'warnings'>;

function answer({ file, maxFileMiB, env }: Question): Answer {
  try {
    const { records, warnings } = compileRoutes(file, readText(file, maxFileMiB), env);
    return { records, warnings };
  } catch (error) {
    if (error instanceof ConfigError) return { faults: error.faults, warnings: error.warnings };
    return { faults: [`${file}: ${String(error)}`], warnings: [] };
  }
}

dieWithParent();
process.on('message', (question: Question) => process.send?.(answer(question)));
