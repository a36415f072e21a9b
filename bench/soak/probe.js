// Preloaded into every process of the gateway: SIGUSR2 collects garbage and logs what is left.
import { readdirSync } from 'node:fs';
import { standardOutput } from '#dist/common/process/standard-output.js';

process.on('SIGUSR2', () => {
  globalThis.gc();
  // Buffers are freed after the collection that finds them.
  setTimeout(() => {
    globalThis.gc();
    const { heapUsed: heap, external: buffers } = process.memoryUsage();
    const entry = { msg: 'sample', pid: process.pid, heap, buffers, files: readdirSync('/dev/fd').length };
    standardOutput.write(Buffer.from(`${JSON.stringify(entry)}\n`));
  }, 20);
});
