import { Injectable } from '@nestjs/common';
import { pino } from 'pino';
import { standardOutput } from '../../common/process/standard-output.js';
import type { LogFields, Logger } from '../../core/plugin/logger.js';
import { type LineFormat, plainText, shortText, usesColour } from './log-text.js';
import { LogConfig } from './log.config.js';

/** A worker's own output is a pipe to the primary, so it is the primary's that decides what `auto` means. */
export const TERMINAL_ARGUMENT = '--yugate-logs-to-terminal';
export const logsToTerminal = (): boolean => process.stdout.isTTY || process.argv.includes(TERMINAL_ARGUMENT);

/** Undefined for JSON, which is written as pino gives it. */
function textFormat({ format }: LogConfig): LineFormat | undefined {
  const isTerminal = logsToTerminal();
  if (format === 'json' || (format === 'auto' && !isTerminal)) return undefined;
  const isColoured = usesColour(process.env, isTerminal);
  return isTerminal || isColoured ? shortText(isColoured) : plainText;
}

@Injectable()
export class Log implements Logger {
  private readonly pino: pino.Logger;

  constructor(config: LogConfig) {
    const asText = textFormat(config);
    const options: pino.LoggerOptions = {
      level: config.level === 'off' ? 'silent' : config.level,
      base: { pid: process.pid },
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
    };
    this.pino = pino(options, { write: (line) => standardOutput.write(Buffer.from(asText ? asText(line) : line)) });
  }

  debug(message: string, fields: LogFields = {}): void {
    this.pino.debug(fields, '%s', message);
  }

  info(message: string, fields: LogFields = {}): void {
    this.pino.info(fields, '%s', message);
  }

  warn(message: string, fields: LogFields = {}): void {
    this.pino.warn(fields, '%s', message);
  }

  error(message: string, fields: LogFields = {}): void {
    this.pino.error(fields, '%s', message);
  }
}
