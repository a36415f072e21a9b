import { writeFileSync } from 'node:fs';
import { threadId } from 'node:worker_threads';

const LONGEST_NAME = 15;

/** Names the calling thread for `top -H` and profilers, where the system allows it. */
export function nameThisThread(): void {
  const suffix = `-${threadId}`;
  const prefix = process.argv[2] ?? '';
  try {
    writeFileSync('/proc/thread-self/comm', prefix.slice(0, LONGEST_NAME - suffix.length) + suffix);
  } catch {
    // Only Linux has that file.
  }
}
