import { closeSync, writeSync } from 'node:fs';
import { isatty } from 'node:tty';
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

/** For a process that is the gateway's own: no failure of its standard streams ends it. */
export function outliveStandardStreams(): void {
  // An extension may write to these itself.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  // Node restores each open terminal's settings as it exits, and aborts if that terminal has hung up.
  const terminals = [0, 1, 2].filter((fd) => isatty(fd));
  process.on('exit', () => terminals.filter((fd) => !isatty(fd)).forEach((fd) => closeSync(fd)));
}
