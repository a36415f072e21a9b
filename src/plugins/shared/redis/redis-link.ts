import { rotated } from '../../../common/control-plane/first-to-answer.js';
import { messageOf } from '../../../core/errors/gateway-error.js';
import type { Logger } from '../../../core/plugin/logger.js';
import { OutageLog } from '../outage-log.js';
import { answerWithin, anyAnswer, COMMAND_MS, isRefusal, RETRY_MS } from './redis-answers.js';
import { createRedisClient, type RedisClient } from './redis-client.js';
import type { RedisSettings } from './redis-settings.js';
import { RedisShards } from './redis-shards.js';

const CONNECT_MS = 3000;

/**
 * One connection, opened by the first command. Commands wait for a connection unless the last attempt failed: from
 * then on they give up at once, and now and then start a new attempt that nobody waits for. In a cluster the same holds
 * for each shard by itself.
 */
export class RedisLink {
  private readonly outage: OutageLog;
  private readonly shardOutage: OutageLog;
  private client: RedisClient | undefined;
  /** Set with `client`, in cluster mode. */
  private shards: RedisShards | undefined;
  private connecting: Promise<void> | undefined;
  /** Set while the server is taken to be down. */
  private down: { readonly reason: string; readonly retryAt: number } | undefined;
  private attempts = 0;
  private pending = 0;
  private closed = false;

  constructor(
    private readonly settings: RedisSettings,
    log: () => Logger,
    consequence: string,
  ) {
    this.outage = new OutageLog(log, `Redis at ${settings.url}`, consequence);
    this.shardOutage = new OutageLog(log, `A shard of Redis at ${settings.url}`, `${consequence} for its keys`);
  }

  /** `key` is the one that `command` works on. Never rejects: a failure is logged and gives undefined. */
  async run<T>(key: string, command: (client: RedisClient) => Promise<T>): Promise<T | undefined> {
    if (this.closed) return undefined;
    this.pending++;
    let { client } = this;
    try {
      client ??= await this.connected();
      const fault = this.shards?.faultOf(key);
      if (fault) return void this.shardOutage.failed(fault);
      const result = await answerWithin(COMMAND_MS, command(client));
      this.outage.worked();
      if (this.shards?.areAllUp) this.shardOutage.worked();
      return result;
    } catch (error) {
      this.onFailure(client, key, error);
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

  private onFailure(client: RedisClient | undefined, key: string, error: unknown): void {
    const reason = this.describe(error);
    const isCurrent = client !== undefined && client === this.client;
    if (isCurrent && !isRefusal(error)) {
      if (this.shards) return this.shardOutage.failed(this.shards.giveUp(key, reason));
      this.giveUp(client, reason);
    }
    // A master that is cut off from the others says this for ever, while its replica serves its keys.
    if (isCurrent && reason.startsWith('CLUSTERDOWN')) this.shards?.refresh();
    this.outage.failed(reason);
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
    // Sentinels are asked in order, and hung ones at the head of the list could use up every attempt.
    const nodes = rotated(this.settings.nodes, this.attempts++);
    try {
      client = await createRedisClient({ ...this.settings, nodes });
      client.on('error', (error: unknown) => (cause ??= error));
      client.on('close', () => this.forget(client));
      const shards = await answerWithin(CONNECT_MS, this.open(client));
      if (cause) throw new Error(messageOf(cause));
      this.shards = shards;
      this.client = client;
      this.down = undefined;
      if (this.closed && this.pending === 0) client.disconnect();
    } catch (error) {
      this.giveUp(client, this.describe(cause ?? error));
    }
  }

  /** Resolves when a server has answered. A hung one still accepts connections. */
  private async open(client: RedisClient): Promise<RedisShards | undefined> {
    const { Cluster, Command } = await import('ioredis');
    await client.connect();
    if (!(client instanceof Cluster)) return void (await anyAnswer(client.ping()));
    const slotOf = (key: string) => new Command('get', [key]).getSlot();
    return new RedisShards(
      client,
      slotOf,
      (error) => client === this.client && this.giveUp(client, this.describe(error)),
    );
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
