import { messageOf } from '../../core/errors/gateway-error.js';
import type { Logger } from '../../core/plugin/logger.js';

/** A promise that an extension forgot harms nobody else. After a throw through Node's own code, nothing is certain. */
export function logStrayErrors(log: Logger): void {
  const fields = (error: unknown) => ({ stack: error instanceof Error ? error.stack : undefined });
  process.on('unhandledRejection', (error) => log.error(`unhandled rejection: ${messageOf(error)}`, fields(error)));
  process.on('uncaughtException', (error) => {
    log.error(`uncaught error, ending this process: ${messageOf(error)}`, fields(error));
    process.exit(1);
  });
}
