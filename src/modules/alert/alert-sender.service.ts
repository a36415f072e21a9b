import { Injectable } from '@nestjs/common';
import { NamespaceConfig } from '../config/index.js';
import { Log } from '../runtime/index.js';
import { AlertQueue, type Queued, queued } from './alert-queue.js';
import { AlertConfig, AlertQueueConfig } from './alert.config.js';
import { type Failure, reportAlert } from './report-alert.js';

const LAST_FLUSH_MS = 2000;

/** Holds the primary's queue of alerts, and sends them to the admins. */
@Injectable()
export class AlertSender {
  readonly queue: AlertQueue;
  private readonly stop = new AbortController();
  private readonly totals = { sent: 0, refused: 0, dropped: 0 };
  private lastError: string | undefined;
  private flushing: Promise<void> | undefined;

  constructor(
    private readonly config: AlertConfig,
    private readonly namespace: NamespaceConfig,
    private readonly log: Log,
    { queueSize }: AlertQueueConfig,
  ) {
    this.queue = new AlertQueue(queueSize);
  }

  status(): object {
    return { ...this.totals, waiting: this.queue.length, lastError: this.lastError };
  }

  /** Joins a flush that is under way. */
  flush(): Promise<void> {
    return (this.flushing ??= this.sendAll().finally(() => (this.flushing = undefined)));
  }

  /** Sends what it can of the rest, without holding up the exit for long. */
  async close(): Promise<void> {
    const limit = setTimeout(() => this.stop.abort(), LAST_FLUSH_MS);
    await this.flushing;
    await this.flush();
    clearTimeout(limit);
  }

  private async sendAll(): Promise<void> {
    const { alerts, dropped } = this.queue.take();
    for (const [index, item] of alerts.entries()) {
      const failure = await this.send(item);
      if (failure && !failure.refused) return this.queue.addBatch({ alerts: alerts.slice(index), dropped });
    }
    if (dropped === 0) return;
    this.totals.dropped += dropped;
    const content = `${dropped} alerts were dropped: more were distinct than yugate.alert.queueSize`;
    this.log.warn(content);
    await this.send(queued({ title: 'Yugate-Alerts-Dropped', content, level: 2, labels: { component: 'gateway' } }));
  }

  private async send(item: Queued): Promise<Failure | undefined> {
    const to = { admins: this.config.admins, namespaceId: this.namespace.namespace, signal: this.stop.signal };
    const failure = await reportAlert(item, to);
    if (!failure) this.totals.sent++;
    else if (failure.refused) this.totals.refused++;
    if (failure && failure.message !== this.lastError) this.log.warn(`No admin took an alert: ${failure.message}`);
    this.lastError = failure?.message;
    return failure;
  }
}
