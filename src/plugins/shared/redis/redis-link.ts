import { withTimeout } from '../../../common/timeout.js';
import { messageOf } from '../../../core/errors/gateway-error.js';
import type { Logger } from '../../../core/plugin/logger.js';
import { OutageLog } from '../outage-log.js';
import { createRedisClient, type RedisClient } from './redis-client.js';
import type { RedisSettings } from './redis-settings.js';

const COMMAND_MS = 1000;
const CONNECT_MS = 3000;
const RETRY_MS = 500;
/** Replies that say that another server should be asked. */
const WRONG_SERVER = /^(READONLY|MASTERDOWN|CLUSTERDOWN|LOADING|NOAUTH)/;

function answerWithin<T>(limitMs: number, work: Promise<T>): Promise<T> {
  return withTimeout(work, limitMs, () => {
    throw new Error(`no answer in ${limitMs} ms`);
  });
}

/**
 * One connection, opened by the first command. Commands wait for a connection unless the last attempt failed: from
 * then on they give up at once, and now and then start a new attempt that nobody waits for.
 */
export class RedisLink {
  private readonly outage: OutageLog;
  private client: RedisClient | undefined;
  private connecting: Promise<void> | undefined;
  /** Set while the server is taken to be down. */
  private down: { readonly reason: string; readonly retryAt: number } | undefined;
  private pending = 0;
  private closed = false;

  constructor(
    private readonly settings: RedisSettings,
    log: () => Logger,
    consequence: string,
  ) {
    this.outage = new OutageLog(log, `Redis at ${settings.url}`, consequence);
  }

  /** Never rejects: a failure is logged and gives undefined. */
  async run<T>(command: (client: RedisClient) => Promise<T>): Promise<T | undefined> {
    if (this.closed) return undefined;
    this.pending++;
    let { client } = this;
    try {
      client ??= await this.connected();
      const result = await answerWithin(COMMAND_MS, command(client));
      this.outage.worked();
      return result;
    } catch (error) {
      const reason = this.describe(error);
      const refused = error instanceof Error && error.name === 'ReplyError' && !WRONG_SERVER.test(error.message);
      if (client && client === this.client && !refused) this.giveUp(client, reason);
      this.outage.failed(reason);
      return undefined;
    } finally {
      if (--this.pending === 0 && this.closed) this.client?.disconnect();
    }
  }

  /** Commands under way finish first. */
  close(): void {
    this.closed = true;
    if (this.pending === 0) this.client?.disconnect();
  }

  private async connected(): Promise<RedisClient> {
    if (!this.down || performance.now() >= this.down.retryAt) {
      this.connecting ??= this.connect().finally(() => (this.connecting = undefined));
    }
    if (!this.down) await this.connecting;
    if (!this.client) throw new Error(this.down?.reason ?? 'the connection closed');
    return this.client;
  }

  private async connect(): Promise<void> {
    let client: RedisClient | undefined;
    // `connect` itself says only that the connection closed, and nothing of a database that could not be selected.
    let cause: unknown;
    try {
      client = await createRedisClient(this.settings);
      client.on('error', (error: unknown) => (cause ??= error));
      client.on('close', () => this.forget(client));
      await answerWithin(CONNECT_MS, client.connect());
      if (cause) throw new Error(messageOf(cause));
      this.client = client;
      this.down = undefined;
      if (this.closed && this.pending === 0) client.disconnect();
    } catch (error) {
      this.giveUp(client, this.describe(cause ?? error));
    }
  }

  private giveUp(client: RedisClient | undefined, reason: string): void {
    this.down = { reason, retryAt: performance.now() + RETRY_MS };
    if (client === this.client) this.client = undefined;
    client?.disconnect();
  }

  private forget(client: RedisClient | undefined): void {
    if (client !== this.client) return;
    this.client = undefined;
    client?.disconnect();
  }

  /** A server that does not know a command quotes its arguments. */
  private describe(error: unknown): string {
    const first: unknown = error instanceof AggregateError ? error.errors[0] : error;
    const message = messageOf(first).replace(/,? with args beginning with.*/s, '');
    return this.settings.password ? message.replaceAll(this.settings.password, '***') : message;
  }
}
