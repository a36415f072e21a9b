import { isIPv6 } from 'node:net';
import { boot } from './boot.js';
import { pause } from './common/control-plane/backoff.js';
import { availableCpus } from './common/process/available-cpus.js';
import { withTimeout } from './common/timeout.js';
import type { Plugin } from './core/plugin/plugin.js';
import { type LoadedConfig, ServerConfig, servesTls, SniConfig } from './modules/config/index.js';
import {
  Acceptor,
  channelsOf,
  DrainConfig,
  Listener,
  ListenerLimitsConfig,
  NettyConfig,
  OVERFLOW_SIZE,
  refuseConnection,
} from './modules/netty/index.js';
import {
  Lifecycle,
  Log,
  LogConfig,
  SHUTDOWN_MS,
  SingleProcessBus,
  WorkerPool,
  type Workers,
} from './modules/runtime/index.js';
import { stopServing } from './stop-serving.js';

export interface GatewayOptions {
  readonly config: LoadedConfig;
  /** Plugin objects cannot be sent to another process, so giving any implies `singleProcess`. */
  readonly plugins?: Plugin[];
  /** Ignores `workerCount`. */
  readonly singleProcess?: boolean;
}

export interface CloseOptions {
  /** Once this is aborted, what is left of `yugate.drain.delayMs` is skipped. */
  readonly skipDelay?: AbortSignal;
}

export interface Gateway {
  readonly port: number;
  /** Reads the certificates, the routes file and the extensions again. What is bad is logged, and stays as it was. */
  reload(): Promise<void>;
  /** Drains and shuts down. */
  close(options?: CloseOptions): Promise<void>;
}

const WORKER_ENTRY = new URL('./worker.js', import.meta.url);

function startPool({ config, plugins, singleProcess }: GatewayOptions, log: Log): WorkerPool | undefined {
  const { workerCount } = config.get(NettyConfig);
  const count = singleProcess || plugins?.length || workerCount === 1 ? 1 : Math.min(workerCount, availableCpus());
  if (count === 1) return undefined;
  const limits = config.get(ListenerLimitsConfig);
  const isSecure = servesTls(config.get(ServerConfig), config.get(SniConfig));
  return new WorkerPool(
    {
      entry: WORKER_ENTRY,
      count,
      config: config.snapshot(),
      stallMs: limits.workerStallMs,
      maxWaiting: (limits.connections + OVERFLOW_SIZE) * count,
      refuse: (socket) => refuseConnection(socket, isSecure),
    },
    log,
  );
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
  const acceptor = new Acceptor(channelsOf(app.get(NettyConfig)), log, (socket) => workers.accept(socket));

  async function listen() {
    await pool?.start();
    return acceptor.listen(app.get(ServerConfig));
  }
  async function shutDown(timeoutMs: number): Promise<void> {
    await (pool ? pool.drain(timeoutMs) : stopServing(app, timeoutMs));
    await withTimeout(app.close(), SHUTDOWN_MS);
  }

  const { address, port } = await listen().catch(async (error: unknown) => {
    await shutDown(0);
    throw error;
  });
  log.info(`listening on ${isIPv6(address) ? `[${address}]` : address}:${port}`, { port });
  const lifecycle = app.get(Lifecycle);
  lifecycle.markListening(port);

  const drain = app.get(DrainConfig);
  async function close({ skipDelay = new AbortController().signal }: CloseOptions = {}): Promise<void> {
    workers.announceClose();
    const delay = pause(drain.delayMs, skipDelay);
    // The hooks, such as leaving a registry, have the whole delay, and some time even where there is none.
    const hooks = lifecycle.beginDrain();
    await Promise.all([delay, withTimeout(hooks, SHUTDOWN_MS)]);
    await acceptor.close();
    await shutDown(drain.timeoutMs);
  }
  let closed: Promise<void> | undefined;
  return { port, reload: () => lifecycle.reload(), close: (closeOptions) => (closed ??= close(closeOptions)) };
}
