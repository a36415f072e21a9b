import { messageOf } from '../../core/errors/gateway-error.js';
import type { Logger } from '../../core/plugin/logger.js';

/**
 * An unhandled rejection, such as an extension's forgotten promise, is only logged. An uncaught error ends the process,
 * because it may have left Node's own state broken.
 */
export function logStrayErrors(log: Logger): void {
  const fields = (error: unknown) => ({ stack: error instanceof Error ? error.stack : undefined });
  process.on('unhandledRejection', (error) => log.error(`unhandled rejection: ${messageOf(error)}`, fields(error)));
  process.on('uncaughtException', (error) => {
    log.error(`uncaught error, ending this process: ${messageOf(error)}`, fields(error));
    process.exit(1);
  });
}
