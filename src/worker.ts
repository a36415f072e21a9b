// The program of a worker process. It is sent its configuration by the primary, and ends with it.
import 'reflect-metadata';
import { dieWithParent } from './common/process/libc.js';
import { preload } from './common/process/preload.js';
import { tuneEngine } from './common/process/tune-engine.js';

// A terminal or systemd signals the whole group, and it is the primary that runs the drain or the reload.
for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, () => {});
process.on('disconnect', () => process.exit(1));
dieWithParent();
if (!process.connected) process.exit(1);
tuneEngine();

await preload(new URL('./run-worker.js', import.meta.url));
const { runWorker } = await import('./run-worker.js');
await runWorker();
