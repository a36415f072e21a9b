import { createRequire } from 'node:module';
import { constants } from 'node:os';

type CFunction = (...args: unknown[]) => number;

interface Koffi {
  load(path: string | null): { func(declaration: string): CFunction };
}

const PR_SET_PDEATHSIG = 1;

/** A function of the C library. Undefined without the optional package koffi, or where the system has no such one. */
export function cFunction(declaration: string): CFunction | undefined {
  try {
    return (createRequire(import.meta.url)('koffi') as Koffi).load(null).func(declaration);
  } catch {
    return undefined;
  }
}

/** Has Linux kill this process when its parent ends, which works even while the event loop is stuck. */
export function dieWithParent(): void {
  if (process.platform !== 'linux') return;
  cFunction('int prctl(int, long, long, long, long)')?.(PR_SET_PDEATHSIG, constants.signals.SIGKILL, 0, 0, 0);
}
