import { Injectable, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { RequestPipeline } from '../proxy/index.js';
import { ClusterBus, errorAlert, GatewayEvents, Jobs, StatusBoard, topic } from '../runtime/index.js';
import { AlertQueue, type Batch, queued } from './alert-queue.js';
import { AlertSender } from './alert-sender.service.js';
import { AlertConfig, AlertQueueConfig } from './alert.config.js';

const ALERTS = topic<Batch>('alerts');

/** Merges a process's alerts, so that a storm of errors costs the bus one message for each flush. */
@Injectable()
export class AlertCollector implements OnModuleInit, OnApplicationShutdown {
  private readonly queue: AlertQueue;

  constructor(
    private readonly config: AlertConfig,
    private readonly limits: AlertQueueConfig,
    private readonly bus: ClusterBus,
    private readonly sender: AlertSender,
    private readonly jobs: Jobs,
    private readonly board: StatusBoard,
    events: GatewayEvents,
    pipeline: RequestPipeline,
  ) {
    this.queue = bus.isPrimary ? sender.queue : new AlertQueue(limits.queueSize);
    if (!config.enabled) return;
    // Other modules raise alerts in their `onModuleInit`, so listening has to start before that.
    events.on('alert', (alert) => this.queue.add(queued(alert)));
    pipeline.onFinished((_exchange, { failed, error }) => {
      if (failed && error) this.queue.add(queued(errorAlert(error)));
    });
  }

  onModuleInit(): void {
    if (!this.config.enabled) return;
    const { bus, sender } = this;
    bus.onPrimary(ALERTS, (batch) => sender.queue.addBatch(batch));
    this.board.provide('alerts', () => sender.status());
    const flush = () => (bus.isPrimary ? sender.flush() : this.handOver());
    this.jobs.schedule('alert-flush', { periodMs: this.limits.flushIntervalMs }, flush);
  }

  async onApplicationShutdown(): Promise<void> {
    if (this.bus.isPrimary) await this.sender.close();
    else this.handOver();
  }

  private handOver(): void {
    if (this.queue.length > 0) this.bus.tellPrimary(ALERTS, this.queue.take());
  }
}
