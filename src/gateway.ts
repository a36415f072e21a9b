import { type AddressInfo, isIPv6 } from 'node:net';
import { boot } from './boot.js';
import { pause } from './common/control-plane/backoff.js';
import { availableCpus } from './common/process/available-cpus.js';
import { withTimeout } from './common/timeout.js';
import { messageOf } from './core/errors/gateway-error.js';
import type { Plugin } from './core/plugin/plugin.js';
import {
  type LoadedConfig,
  ManagementServerConfig,
  ServerConfig,
  servesTls,
  SniConfig,
} from './modules/config/index.js';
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
  type PortName,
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
  /** Undefined unless `management.server.port` gives the management endpoints a port of their own. */
  readonly managementPort: number | undefined;
  /** Reads the certificates, the routes file and the extensions again. What is bad is logged, and stays as it was. */
  reload(): Promise<void>;
  /** Drains and shuts down. */
  close(options?: CloseOptions): Promise<void>;
}

const WORKER_ENTRY = new URL('./worker.js', import.meta.url);

const spell = ({ address, port }: AddressInfo) => `${isIPv6(address) ? `[${address}]` : address}:${port}`;

function startPool({ config, plugins, singleProcess }: GatewayOptions, log: Log): WorkerPool | undefined {
  const { workerCount } = config.get(NettyConfig);
  const count = singleProcess || plugins?.length || workerCount === 1 ? 1 : Math.min(workerCount, availableCpus());
  if (count === 1) return undefined;
  const limits = config.get(ListenerLimitsConfig);
  const server = config.get(ServerConfig);
  const isSecure = {
    main: servesTls(server, config.get(SniConfig)),
    management: config.get(ManagementServerConfig).servesTls(server),
  };
  return new WorkerPool(
    {
      entry: WORKER_ENTRY,
      count,
      config: config.snapshot(),
      stallMs: limits.workerStallMs,
      maxWaiting: (limits.connections + OVERFLOW_SIZE) * count,
      refuse: (socket, port) => refuseConnection(socket, isSecure[port]),
    },
    log,
  );
}

/** Resolves once the ports are bound. It installs no signal handler and never ends the process. */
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
  const [server, management] = [config.get(ServerConfig), config.get(ManagementServerConfig)];
  const acceptorOf = (port: PortName) =>
    new Acceptor(channelsOf(config.get(NettyConfig)), log, (socket) => workers.accept(socket, port));
  const acceptor = acceptorOf('main');
  const managementAcceptor = management.placement(server) === 'ownPort' ? acceptorOf('management') : undefined;

  /** The main port opens last, so that no client is served by a gateway which then fails to start. */
  async function listen() {
    await pool?.start();
    const managementAddress = await managementAcceptor?.listen(management).catch((error: unknown) => {
      throw new Error(`management.server.port: ${messageOf(error)}`, { cause: error });
    });
    return { mainAddress: await acceptor.listen(server), managementAddress };
  }
  async function shutDown(timeoutMs: number): Promise<void> {
    await (pool ? pool.drain(timeoutMs) : stopServing(app, timeoutMs));
    await withTimeout(app.close(), SHUTDOWN_MS);
  }

  const { mainAddress, managementAddress } = await listen().catch(async (error: unknown) => {
    await managementAcceptor?.close();
    await shutDown(0);
    throw error;
  });
  const [port, managementPort] = [mainAddress.port, managementAddress?.port];
  if (managementAddress) log.info(`serving management on ${spell(managementAddress)}`, { managementPort });
  log.info(`listening on ${spell(mainAddress)}`, { port });
  const lifecycle = app.get(Lifecycle);
  lifecycle.markListening(port, managementPort);

  const drain = config.get(DrainConfig);
  async function close({ skipDelay = new AbortController().signal }: CloseOptions = {}): Promise<void> {
    workers.announceClose();
    const delay = pause(drain.delayMs, skipDelay);
    // The hooks, such as leaving a registry, have the whole delay, and some time even where there is none.
    const hooks = lifecycle.beginDrain();
    await Promise.all([delay, withTimeout(hooks, SHUTDOWN_MS)]);
    await acceptor.close();
    const endMs = performance.now() + drain.timeoutMs;
    if (managementAcceptor) {
      // Probes and operators can watch the drain for as long as it lasts.
      await workers.drainMainPort(drain.timeoutMs);
      await managementAcceptor.close();
    }
    await shutDown(Math.max(0, endMs - performance.now()));
  }
  let closed: Promise<void> | undefined;
  return {
    port,
    managementPort,
    reload: () => lifecycle.reload(),
    close: (closeOptions) => (closed ??= close(closeOptions)),
  };
}
