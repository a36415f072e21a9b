#!/usr/bin/env node
import 'reflect-metadata';
import cluster from 'node:cluster';

if (cluster.isWorker) {
  // A worker is sent its configuration by the primary, and reads no file.
  const { startWorker } = await import('./cli/start.command.js');
  await startWorker();
} else {
  const { run } = await import('./cli/program.js');
  await run(process.argv.slice(2));
}
