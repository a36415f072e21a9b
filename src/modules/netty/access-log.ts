import type { Exchange, ExchangeResult } from '../../core/exchange/exchange.js';
import { Log, type LogConfig } from '../runtime/index.js';

const MESSAGE = 'access';
const MAX_REFUSED_PATH = 256;

const rounded = (ms: number | undefined) => (ms === undefined ? undefined : Math.round(ms * 100) / 100);

/** One entry for each request, whatever the log's level. The query is left out, since it may hold a key. */
export class AccessLog {
  private readonly log: Log;

  constructor({ format }: LogConfig) {
    this.log = new Log({ format, level: 'info' });
  }

  ended(exchange: Exchange, result: ExchangeResult): void {
    this.log.info(MESSAGE, {
      client: exchange.clientAddress,
      method: exchange.method,
      path: exchange.rawPath,
      status: result.status,
      code: result.error?.code,
      grpcStatus: result.grpcStatus,
      complete: result.complete,
      bytes: result.bytesSent,
      durationMs: rounded(result.durationMs),
      route: result.route,
      upstream: result.upstream,
      upstreamStatus: result.upstreamStatus,
      upstreamMs: rounded(result.upstreamMs),
      attempts: result.attempts || undefined,
    });
  }

  /** For what the listener answers itself. A request that did not parse has no method or path. */
  refused(client: string, status: number, method?: string, target?: string): void {
    const path = target?.split('?', 1)[0]?.slice(0, MAX_REFUSED_PATH);
    this.log.info(MESSAGE, { client, method, path, status });
  }
}
