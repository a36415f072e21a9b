import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { ConfigError } from '../../common/config-error.js';
import { readText } from '../../common/text/read-text.js';
import type { ConfigContext, Environment } from '../config/index.js';
import { compileRoutes, type LoadedRoutes } from './compile-routes.js';
import type { Answer, Question, Routes } from './compile.thread.js';
import { MAX_FILE_MIB, type RoutesFileConfig } from './routes-file.config.js';

/** About 500 routes. A thread takes longer to start than a smaller file takes to compile. */
const MAX_INLINE_LENGTH = 128 * 1024;

/** A large file is compiled on a thread, so that requests are served meanwhile and the parser's memory is given back. */
export async function readRoutes(file: string, env: Environment): Promise<Routes> {
  const text = readText(file, MAX_FILE_MIB);
  if (text.length <= MAX_INLINE_LENGTH) return compileRoutes(file, text, env);

  const workerData: Question = { file, text, env };
  const thread = new Worker(new URL('compile.thread.js', import.meta.url), { workerData });
  try {
    const [answer] = (await once(thread, 'message')) as [Answer];
    if ('faults' in answer) throw new ConfigError(answer.faults, answer.warnings);
    return answer;
  } finally {
    void thread.terminate();
  }
}

/** For the commands: compiles the configured routes file, if there is one, on this thread. Throws a `ConfigError`. */
export function loadRoutes(settings: RoutesFileConfig, context: ConfigContext): LoadedRoutes | undefined {
  if (settings.file === undefined) return undefined;
  const file = context.resolvePath(settings.file);
  return compileRoutes(file, readText(file, MAX_FILE_MIB), context.env);
}
