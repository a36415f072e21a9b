import { fork } from 'node:child_process';
import { stat } from 'node:fs/promises';
import { ConfigError } from '../../common/config-error.js';
import { readText } from '../../common/text/read-text.js';
import type { Plugin } from '../../core/plugin/plugin.js';
import type { ConfigContext, Environment } from '../config/index.js';
import { compileRoutes, type LoadedRoutes } from './compile-routes.js';
import type { Answer, Question } from './compile.process.js';
import { type PackedRoutes, packRoutes } from './packed-routes.js';
import { MAX_FILE_MIB, type RoutesFileConfig } from './routes-file.config.js';

/** About 500 routes. A process takes longer to start than a smaller file takes to compile. */
const MAX_INLINE_BYTES = 128 * 1024;
/** With aliases, a short text can stand for a large one. */
const ANCHOR = /(^|[\s[{,:])&\S/;
const MAX_HEAP_MIB = 2048;
const MAX_TRIES = 5;
/** Left alone, V8 lets a heap grow to several times what is in use, and collects on threads that compete with requests. */
const FRUGAL_FLAGS = [
  '--optimize-for-size',
  '--heap-growing-percent=20',
  '--no-incremental-marking',
  '--single-threaded',
];

/** In a container, half of its memory at most, so that the cap is met before the kernel kills the gateway. */
const heapCapMiB = () => Math.min(MAX_HEAP_MIB, Math.floor((process.constrainedMemory() || Infinity) / 2 ** 21));

/** It is a process and not a thread, because V8 ends a whole process when one allocation takes a thread far past its cap. */
async function compileApart(question: Question, heapMiB: number, triesLeft = MAX_TRIES): Promise<PackedRoutes> {
  const child = fork(new URL('compile.process.js', import.meta.url), {
    execArgv: [`--max-old-space-size=${heapMiB}`, ...FRUGAL_FLAGS],
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  const answer = await new Promise<Answer>((resolve, reject) => {
    child.on('message', resolve).on('error', reject);
    child.on('exit', (code, signal) => {
      const reason =
        signal === 'SIGABRT'
          ? `compiling it takes more than ${heapMiB} MiB of memory; if that is for a fault of syntax, yugate validate finds it`
          : `the process that compiles it ended with ${signal ?? `exit code ${code}`}`;
      resolve({ faults: [`${question.file}: ${reason}`], warnings: [] });
    });
    // If the write fails the child has ended, and its exit says why.
    child.send(question, () => {});
  }).finally(() => child.kill('SIGKILL'));
  // A SIGHUP to the whole process group ends a child that is too young to have its handler.
  if (child.signalCode === 'SIGHUP' && triesLeft > 1) return compileApart(question, heapMiB, triesLeft - 1);
  if ('faults' in answer) throw new ConfigError(answer.faults, answer.warnings);
  return answer;
}

/** A large file is compiled apart, so that requests are served meanwhile, and its memory is capped and given back. */
export async function readRoutes(file: string, env: Environment, heapMiB = heapCapMiB()): Promise<PackedRoutes> {
  // `readText` says what is wrong with a file that cannot be had.
  const { size } = await stat(file).catch(() => ({ size: 0 }));
  if (size <= MAX_INLINE_BYTES) {
    const text = readText(file, MAX_FILE_MIB);
    if (!ANCHOR.test(text)) return packRoutes(compileRoutes(file, text, env));
  }
  return compileApart({ file, maxFileMiB: MAX_FILE_MIB, env: { ...env } }, heapMiB);
}

/** For the commands: compiles the configured routes file, if there is one, on this thread. Throws a `ConfigError`. */
export function loadRoutes(
  settings: RoutesFileConfig,
  context: ConfigContext,
  extensions: readonly Plugin[] = [],
): LoadedRoutes | undefined {
  if (settings.file === undefined) return undefined;
  const file = context.resolvePath(settings.file);
  return compileRoutes(file, readText(file, MAX_FILE_MIB), context.env, extensions);
}
