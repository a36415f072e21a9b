import { hasEngineFlag } from './tune-engine.js';

const FLAG = '--max-semi-space-size';
const SEMI_SPACE_MIB = 8;

type Execve = (file: string, args: string[], env: NodeJS.ProcessEnv) => never;

/**
 * Node 24 lets the young generation take several times the memory that Node 20 does, for no gain in speed. V8 reads
 * its limit only as it starts, so the process replaces itself with one that has the flag, and keeps its id. It returns
 * where Node cannot do that, or where it would cut off a parent's channel or a debugger. Workers inherit the flag.
 */
export function capYoungGeneration(): void {
  const { execve } = process as { execve?: Execve };
  if (!execve || process.send || hasEngineFlag(FLAG) || hasEngineFlag('--inspect')) return;
  const { execPath, execArgv, argv, env } = process;
  try {
    execve(execPath, [execPath, `${FLAG}=${SEMI_SPACE_MIB}`, ...execArgv, ...argv.slice(1)], env);
  } catch {
    // Windows has no such call, and Node's permission model may forbid it.
  }
}
