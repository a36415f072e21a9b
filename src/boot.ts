import type { INestApplicationContext } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { AppModule } from './app.module.js';
import type { Plugin } from './core/plugin/plugin.js';
import type { LoadedConfig } from './modules/config/index.js';
import { RequestPipeline } from './modules/proxy/index.js';
import type { ClusterBus } from './modules/runtime/index.js';

/** Builds this process's Nest application and runs its start-up hooks. It never listens: the acceptor holds the port. */
export async function boot(
  config: LoadedConfig,
  bus: ClusterBus,
  plugins?: Plugin[],
): Promise<INestApplicationContext> {
  const root = AppModule.forRoot({ config, bus, plugins });
  const options = { abortOnError: false };
  if (!bus.isWorker) return NestFactory.createApplicationContext(root, options);

  const { ExpressAdapter } = await import('@nestjs/platform-express');
  const adapter = new ExpressAdapter();
  adapter.disable('x-powered-by');
  adapter.disable('etag');
  const app = await NestFactory.create(root, adapter, { ...options, bodyParser: false });
  app.get(RequestPipeline).serveOwnEndpointsWith(adapter.getInstance());
  try {
    return await app.init();
  } catch (error) {
    await app.close().catch(() => {});
    throw error;
  }
}
