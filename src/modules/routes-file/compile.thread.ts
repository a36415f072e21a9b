import { parentPort, workerData } from 'node:worker_threads';
import { ConfigError } from '../../common/config-error.js';
import type { Environment } from '../config/index.js';
import { compileRoutes, type LoadedRoutes } from './compile-routes.js';

export interface Question {
  readonly file: string;
  readonly text: string;
  readonly env: Environment;
}
export type Routes = Pick<LoadedRoutes, 'records' | 'warnings'>;
export type Answer = Routes | Pick<ConfigError, 'faults' | 'warnings'>;

function answer({ file, text, env }: Question): Answer {
  try {
    const { records, warnings } = compileRoutes(file, text, env);
    return { records, warnings };
  } catch (error) {
    if (error instanceof ConfigError) return { faults: error.faults, warnings: error.warnings };
    throw error;
  }
}

parentPort?.postMessage(answer(workerData as Question));
