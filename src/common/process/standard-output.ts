import { writeSync } from 'node:fs';
import { LineOutput } from './line-output.js';

const STDOUT = 1;

/** Node's native object under a pipe, a socket or a terminal. A file has none. */
interface StreamHandle {
  setBlocking?(isBlocking: boolean): void;
}

/**
 * Whether a write waits is a flag that all holders of the output share, and starting a child process that inherits
 * the output resets it. So it is set before each write. A terminal is left blocking, as Node expects it to be.
 */
function tryWrite(bytes: Buffer): number {
  const { _handle: handle, isTTY } = process.stdout as { _handle?: StreamHandle | null; isTTY?: boolean };
  handle?.setBlocking?.(false);
  try {
    return writeSync(STDOUT, bytes);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EAGAIN') return 0;
    throw error;
  } finally {
    if (isTTY) handle?.setBlocking?.(true);
  }
}

/** Every log of this process writes here. A worker's standard output is read by the primary, which passes it on. */
export const standardOutput = new LineOutput(tryWrite);
