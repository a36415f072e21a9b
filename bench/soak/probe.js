// Preloaded into every process of the gateway: SIGUSR2 collects garbage and logs what is left.
import { readdirSync, writeSync } from 'node:fs';

process.on('SIGUSR2', () => {
  globalThis.gc();
  // Buffers are freed after the collection that finds them.
  setTimeout(() => {
    globalThis.gc();
    const { heapUsed: heap, external: buffers } = process.memoryUsage();
    const entry = { msg: 'sample', pid: process.pid, heap, buffers, files: readdirSync('/dev/fd').length };
    writeSync(1, `${JSON.stringify(entry)}\n`);
  }, 20);
});
