import { Logger } from '@nestjs/common';
import { messageOf } from '../../core/errors/gateway-error.js';
import type { Log } from './log.js';

/**
 * Sends Nest's own messages to the log; its list of modules and routes is logged only at the level `debug`.
 * Nest has one logger for the whole process, so this is never called inside another application.
 */
export function useLogForNest(log: Log): void {
  const at = (level: keyof Log) => (message: unknown) => log[level](messageOf(message), { source: 'nest' });
  Logger.overrideLogger({ log: at('debug'), warn: at('warn'), error: at('error'), fatal: at('error') });
}
