import type { INestApplicationContext } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { AppModule } from './app.module.js';
import type { Plugin } from './core/plugin/plugin.js';
import type { LoadedConfig } from './modules/config/loaded-config.js';
import { nestLogger } from './modules/runtime/nest-logger.js';
import { RequestPipeline } from './modules/proxy/request-pipeline.js';
import type { ClusterBus } from './modules/runtime/cluster/cluster-bus.js';
import { LogConfig } from './modules/runtime/log.config.js';
import { Log } from './modules/runtime/log.js';

/** Builds this process's Nest application and runs its start-up hooks. It never listens: the acceptor holds the port. */
export async function boot(
  config: LoadedConfig,
  bus: ClusterBus,
  plugins?: Plugin[],
): Promise<INestApplicationContext> {
  const root = await AppModule.forRoot({ config, bus, plugins });
  const options = { logger: nestLogger(new Log(config.get(LogConfig))), abortOnError: false };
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
