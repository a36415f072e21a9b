import { Injectable } from '@nestjs/common';
import { messageOf } from '../../core/errors/gateway-error.js';
import type { Exchange, ExchangeResult } from '../../core/exchange/exchange.js';
import type { LogFields } from '../../core/plugin/logger.js';
import { Log } from '../runtime/index.js';

const LINES_PER_SECOND = 20;

/** Logs why requests fail, at a rate that an outage cannot turn into a second one. */
@Injectable()
export class FailureLog {
  private second = 0;
  private lines = 0;
  private skipped = 0;

  constructor(private readonly log: Log) {}

  request({ method, path }: Exchange, { error, status, route, upstream, attempts }: ExchangeResult): void {
    const reason = messageOf(error?.cause ?? error);
    this.write(`a request failed: ${reason}`, { method, path, status, code: error?.code, route, upstream, attempts });
  }

  hook(error: unknown): void {
    this.write(`a hook failed at the end of a request: ${messageOf(error)}`, {});
  }

  private write(message: string, fields: LogFields): void {
    const second = Math.floor(Date.now() / 1000);
    if (second !== this.second) [this.second, this.lines] = [second, 0];
    if (++this.lines > LINES_PER_SECOND) return void this.skipped++;
    this.log.warn(message, this.skipped > 0 ? { ...fields, notLoggedBefore: this.skipped } : fields);
    this.skipped = 0;
  }
}
