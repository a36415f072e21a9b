import { outliveStandardStreams } from '../common/process/standard-output.js';
import { logStrayErrors } from '../common/process/stray-errors.js';
import { tuneEngine } from '../common/process/tune-engine.js';
import { messageOf } from '../core/errors/gateway-error.js';
import type { Logger } from '../core/plugin/logger.js';
import { startGateway } from '../gateway.js';
import type { LoadedConfig } from '../modules/config/index.js';
import { Log, LogConfig, useLogForNest } from '../modules/runtime/index.js';
import type { ReloadSignal } from './reload-signal.js';
import { report } from './report.js';

const STOP_SIGNALS = ['SIGTERM', 'SIGINT'] as const;
/** Ctrl-C signals the whole process group, and npm then forwards it again. A repeat within this time is that echo. */
const ECHO_MS = 1000;

function whenAborted(signal: AbortSignal | undefined): Promise<unknown> {
  return new Promise((resolve) => (signal?.aborted ? resolve(undefined) : signal?.addEventListener('abort', resolve)));
}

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

/** Runs the gateway until a signal or the launcher's exit stops it, and ends the process. */
export async function start(
  config: LoadedConfig,
  reloadSignal: ReloadSignal,
  launcherExit?: AbortSignal,
): Promise<void> {
  const logConfig = config.get(LogConfig);
  const log = new Log(logConfig);
  outliveStandardStreams();
  logStrayErrors(log);
  useLogForNest(log);
  tuneEngine();
  const stopping = Promise.race([stopSignal(log), whenAborted(launcherExit).then(() => 'the launcher has ended')]);
  try {
    const gateway = await Promise.race([startGateway({ config }), stopping]);
    // Stopped before the port was bound, so there is nothing to drain.
    if (typeof gateway === 'string') process.exit(0);
    reloadSignal.listen(() => {
      log.info('SIGHUP: reloading');
      void gateway.reload();
    });
    const cause = await stopping;
    reloadSignal.listen(() => log.info('SIGHUP: nothing is reloaded in a drain'));
    log.info(`${cause}: draining`);
    // The delay gives load balancers time to notice, and a developer at a terminal has none.
    await gateway.close({ skipDelay: cause === 'SIGINT' ? AbortSignal.abort() : launcherExit });
    log.info('stopped');
  } catch (error) {
    // Even with the log off, the operator must learn why the gateway ended.
    if (logConfig.level === 'off') report('error', [messageOf(error)]);
    else log.error(messageOf(error));
    process.exit(1);
  }
  process.exit(0);
}
