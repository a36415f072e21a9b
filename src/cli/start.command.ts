import { messageOf } from '../core/errors/gateway-error.js';
import type { Logger } from '../core/plugin/logger.js';
import { startGateway } from '../gateway.js';
import type { LoadedConfig } from '../modules/config/loaded-config.js';
import { logStrayErrors } from '../common/process/stray-errors.js';
import { LogConfig } from '../modules/runtime/log.config.js';
import { Log } from '../modules/runtime/log.js';
import { tuneEngine } from '../common/process/tune-engine.js';

const STOP_SIGNALS = ['SIGTERM', 'SIGINT'] as const;
/** A launcher such as npm forwards a signal that the whole process group has had already. */
const ECHO_MS = 1000;

/** Resolves with the first stop signal. A second Ctrl-C ends the process at once. */
function stopSignal(log: Logger): Promise<NodeJS.Signals> {
  let firstAtMs: number | undefined;
  return new Promise((resolve) => {
    const onSignal = (signal: NodeJS.Signals) => {
      firstAtMs ??= performance.now();
      resolve(signal);
      if (signal !== 'SIGINT' || performance.now() - firstAtMs < ECHO_MS) return;
      log.warn('interrupted again, stopping at once');
      process.exit(130);
    };
    for (const signal of STOP_SIGNALS) process.on(signal, onSignal);
  });
}

/** Runs the gateway until a signal stops it, and ends the process. */
export async function start(config: LoadedConfig): Promise<void> {
  const log = new Log(config.get(LogConfig));
  logStrayErrors(log);
  tuneEngine();
  const stopping = stopSignal(log);
  try {
    const gateway = await Promise.race([startGateway({ config }), stopping]);
    // Stopped before the port was bound, so there is nothing to drain.
    if (typeof gateway === 'string') process.exit(0);
    const signal = await stopping;
    log.info(`${signal}: draining`);
    // The delay is for load balancers, and nobody at a terminal has one.
    await gateway.close(signal === 'SIGINT' ? { delayMs: 0 } : {});
    log.info('stopped');
  } catch (error) {
    log.error(messageOf(error));
    process.exit(1);
  }
  process.exit(0);
}
