import { Injectable } from '@nestjs/common';
import { pino } from 'pino';
import { standardOutput } from '../../common/process/standard-output.js';
import { printable } from '../../common/text/printable.js';
import type { LogFields, Logger } from '../../core/plugin/logger.js';
import { LogConfig } from './log.config.js';

/** Control characters are escaped, so that nobody's text can forge an entry or drive the terminal. */
function asText(line: string): string {
  const { time, level, msg, pid: _pid, ...fields } = JSON.parse(line) as Record<string, string>;
  const rest = Object.entries(fields).map(([name, value]) => ` ${name}=${JSON.stringify(value)}`);
  const text = `${time} ${String(level).toUpperCase().padEnd(5)} ${msg}${rest.join('')}`;
  return `${printable(text)}\n`;
}

/** A worker's own output is a pipe to the primary, so it is the primary's that decides what `auto` means. */
export const TERMINAL_ARGUMENT = '--yugate-logs-to-terminal';
export const logsToTerminal = (): boolean => process.stdout.isTTY || process.argv.includes(TERMINAL_ARGUMENT);

@Injectable()
export class Log implements Logger {
  private readonly pino: pino.Logger;

  constructor(config: LogConfig) {
    const text = config.format === 'text' || (config.format === 'auto' && logsToTerminal());
    const options: pino.LoggerOptions = {
      level: config.level,
      base: { pid: process.pid },
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
    };
    this.pino = pino(options, { write: (line) => standardOutput.write(Buffer.from(text ? asText(line) : line)) });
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
