import { printable } from '../common/text/printable.js';

/** Prints each line to standard error. */
export function report(level: 'error' | 'warning', lines: readonly string[]): void {
  for (const line of lines) process.stderr.write(`${level}: ${printable(line)}\n`);
}
