import { isIPv6 } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { boot } from './boot.js';
import type { Plugin } from './core/plugin/plugin.js';
import type { LoadedConfig } from './modules/config/loaded-config.js';
import { Acceptor } from './modules/netty/acceptor.js';
import { availableCpus } from './common/process/available-cpus.js';
import { WorkerPool } from './modules/runtime/cluster/worker-pool.js';
import { DrainConfig } from './modules/netty/listener.config.js';
import { Listener } from './modules/netty/listener.service.js';
import { channelsOf, NettyConfig } from './modules/netty/netty.config.js';
import { ServerConfig } from './modules/config/shared/server.config.js';
import { SHUTDOWN_MS, within } from './common/timeout.js';
import type { Workers } from './modules/runtime/cluster/workers.js';
import { Lifecycle } from './modules/runtime/lifecycle.js';
import { LogConfig } from './modules/runtime/log.config.js';
import { Log } from './modules/runtime/log.js';
import { SingleProcessBus } from './modules/runtime/cluster/single-process-bus.js';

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

const WORKER_ENTRY = new URL('./worker.js', import.meta.url);

function startPool({ config, plugins, singleProcess }: GatewayOptions, log: Log): WorkerPool | undefined {
  const { workerCount } = config.get(NettyConfig);
  const count = singleProcess || plugins?.length || workerCount === 1 ? 1 : Math.min(workerCount, availableCpus());
  return count > 1 ? new WorkerPool(WORKER_ENTRY, count, config, log) : undefined;
}

/** Resolves once the port is bound. It installs no signal handler and never ends the process. */
export async function startGateway(options: GatewayOptions): Promise<Gateway> {
  const { config, plugins } = options;
  const log = new Log(config.get(LogConfig));
  for (const warning of config.briefWarnings) log.warn(warning);
  const pool = startPool(options, log);
  const app = await boot(config, pool?.bus ?? new SingleProcessBus(), plugins).catch(async (error: unknown) => {
    await pool?.destroy();
    throw error;
  });
  const workers: Workers = pool ?? app.get(Listener);
  const acceptor = new Acceptor(channelsOf(config.get(NettyConfig)), log, (socket) => workers.accept(socket));

  async function listen() {
    await pool?.start();
    return acceptor.listen(config.get(ServerConfig));
  }
  async function shutDown(timeoutMs: number): Promise<void> {
    await workers.drain(timeoutMs);
    await within(SHUTDOWN_MS, app.close());
  }

  const { address, port } = await listen().catch(async (error: unknown) => {
    await shutDown(0);
    throw error;
  });
  log.info(`listening on ${isIPv6(address) ? `[${address}]` : address}:${port}`, { port });
  const lifecycle = app.get(Lifecycle);
  lifecycle.markListening(port);

  const drain = config.get(DrainConfig);
  async function close(delayMs: number): Promise<void> {
    workers.announceClose();
    await Promise.all([within(Math.max(delayMs, SHUTDOWN_MS), lifecycle.beginDrain()), delay(delayMs)]);
    await acceptor.close();
    await shutDown(drain.timeoutMs);
  }
  let closed: Promise<void> | undefined;
  return { port, close: ({ delayMs = drain.delayMs } = {}) => (closed ??= close(delayMs)) };
}
