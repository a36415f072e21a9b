import type { LoggerService } from '@nestjs/common';
import { messageOf } from '../../core/errors/gateway-error.js';
import type { Logger } from '../../core/plugin/logger.js';

/** Nest's own messages. Its account of each module and route is only for debugging. */
export function nestLogger(log: Logger): LoggerService {
  const at = (level: keyof Logger) => (message: unknown) => log[level](messageOf(message), { source: 'nest' });
  return { log: at('debug'), warn: at('warn'), error: at('error'), fatal: at('error') };
}
