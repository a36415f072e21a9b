import { isIPv6 } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { boot } from './boot.js';
import type { Plugin } from './core/plugin/plugin.js';
import type { LoadedConfig } from './modules/config/loaded-config.js';
import { Acceptor } from './modules/netty/acceptor.js';
import { DrainConfig } from './modules/netty/listener.config.js';
import { Listener } from './modules/netty/listener.service.js';
import { channelsOf, NettyConfig } from './modules/netty/netty.config.js';
import { ServerConfig } from './modules/netty/server.config.js';
import { Lifecycle } from './modules/runtime/lifecycle.js';
import { LogConfig } from './modules/runtime/log.config.js';
import { Log } from './modules/runtime/log.js';
import { SingleProcessBus } from './modules/runtime/single-process-bus.js';

export interface GatewayOptions {
  readonly config: LoadedConfig;
  /** Objects cannot be sent to another process, so giving any implies `singleProcess`. */
  readonly plugins?: Plugin[];
  /** Ignores `workerCount`. */
  readonly singleProcess?: boolean;
}

export interface Gateway {
  readonly port: number;
  /** Drains and shuts down. `delayMs` replaces `yugate.drain.delayMs`. */
  close(options?: { readonly delayMs?: number }): Promise<void>;
}

/** Resolves once the port is bound. It installs no signal handler and never ends the process. */
export async function startGateway({ config, plugins }: GatewayOptions): Promise<Gateway> {
  const log = new Log(config.get(LogConfig));
  for (const warning of config.warnings) log.warn(warning);
  const app = await boot(config, new SingleProcessBus(), plugins);
  const workers = app.get(Listener);
  const acceptor = new Acceptor(channelsOf(config.get(NettyConfig)), log, (socket) => workers.accept(socket));
  const { address, port } = await acceptor.listen(config.get(ServerConfig)).catch(async (error: unknown) => {
    await app.close();
    throw error;
  });
  log.info(`listening on ${isIPv6(address) ? `[${address}]` : address}:${port}`, { port });
  const lifecycle = app.get(Lifecycle);
  lifecycle.markListening(port);

  const drain = config.get(DrainConfig);
  async function close(delayMs: number): Promise<void> {
    workers.announceClose();
    await Promise.all([lifecycle.beginDrain(), delay(delayMs)]);
    await acceptor.close();
    await workers.drain(drain.timeoutMs);
    await app.close();
  }
  let closed: Promise<void> | undefined;
  return { port, close: ({ delayMs = drain.delayMs } = {}) => (closed ??= close(delayMs)) };
}
