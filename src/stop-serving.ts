import type { INestApplicationContext } from '@nestjs/common';
import { Listener } from './modules/netty/index.js';
import { PluginRegistry } from './modules/routing/index.js';
import { SHUTDOWN_MS } from './modules/runtime/index.js';

/** Drains this process's connections. Its plugins then get the rest of `timeoutMs`, and some time even if none is left. */
export async function stopServing(app: INestApplicationContext, timeoutMs: number): Promise<void> {
  const endMs = performance.now() + timeoutMs;
  await app.get(Listener).drain(timeoutMs);
  await app.get(PluginRegistry).disposeOfAll(Math.max(SHUTDOWN_MS, endMs - performance.now()));
}
