import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { SchedulerRegistry } from '@nestjs/schedule';
import { messageOf } from '../../core/errors/gateway-error.js';
import { Endpoint } from '../../core/upstream/endpoint.js';
import { Dialer } from '../http-client/dial/dialer.js';
import { ClusterBus } from '../runtime/cluster/cluster-bus.js';
import { GatewayEvents } from '../runtime/gateway-events.js';
import { Log } from '../runtime/log.js';
import { downAlert } from './down-alert.js';
import { HealthRecord } from './health-record.js';
import { probe } from './probe.js';
import { UpstreamCheckConfig, UpstreamCheckExtras } from './upstream-check.config.js';
import { PROBE_TARGETS, type Verdict, VERDICTS } from './upstream-check.topics.js';

const FIRST_ROUND_MS = 3000;
const ROUND = 'upstreamCheck.round';

/** On the primary: probes each upstream once for the whole gateway, and tells the workers what changed. */
@Injectable()
export class Prober implements OnModuleInit, OnModuleDestroy {
  private readonly records = new Map<string, HealthRecord>();
  private stopped = false;

  constructor(
    private readonly config: UpstreamCheckConfig,
    private readonly extras: UpstreamCheckExtras,
    private readonly dialer: Dialer,
    private readonly bus: ClusterBus,
    private readonly events: GatewayEvents,
    private readonly scheduler: SchedulerRegistry,
    private readonly log: Log,
  ) {}

  onModuleInit(): void {
    const { enabled, interval, printEnabled, printInterval } = this.config;
    if (!this.bus.isPrimary) return;
    if (!enabled) {
      if (this.extras.path)
        this.log.warn('yugate.upstreamCheck.path has no effect: shenyu.upstreamCheck.enabled is off');
      return;
    }
    this.bus.greetWorkers(VERDICTS, () => this.origins(false).map((origin): Verdict => [origin, false]));
    this.schedule(Math.min(FIRST_ROUND_MS, interval));
    if (!printEnabled) return;
    const print = () =>
      this.log.info('upstream health', { healthy: this.origins(true), unhealthy: this.origins(false) });
    this.scheduler.addInterval('upstreamCheck.print', setInterval(print, printInterval).unref());
  }

  onModuleDestroy(): void {
    this.stopped = true;
  }

  lastErrorOf(origin: string): string | undefined {
    return this.records.get(origin)?.lastError;
  }

  private origins(healthy: boolean): string[] {
    return [...this.records].filter(([, record]) => record.healthy === healthy).map(([origin]) => origin);
  }

  private schedule(delayMs: number): void {
    const run = () => {
      this.scheduler.deleteTimeout(ROUND);
      void this.round()
        .catch((error: unknown) => this.log.error('a round of probes failed', { error: messageOf(error) }))
        .then(() => this.stopped || this.schedule(this.config.interval));
    };
    this.scheduler.addTimeout(ROUND, setTimeout(run, delayMs).unref());
  }

  private async round(): Promise<void> {
    const targets = await this.bus.askOneWorker(PROBE_TARGETS, undefined);
    if (!targets) return;
    await this.keepOnly(new Set(targets));
    const queue = targets.values();
    const lane = async () => {
      for (const origin of queue) if (!this.stopped) await this.check(origin);
    };
    await Promise.all(Array.from({ length: Math.min(this.config.poolSize, targets.length) }, lane));
  }

  /** An upstream that is listed again later starts as a new one. */
  private async keepOnly(listed: ReadonlySet<string>): Promise<void> {
    const pardons: Verdict[] = [];
    for (const [origin, { healthy }] of this.records) {
      if (listed.has(origin)) continue;
      this.records.delete(origin);
      if (!healthy) pardons.push([origin, true]);
    }
    if (pardons.length > 0) await this.bus.askWorkers(VERDICTS, pardons);
  }

  private async check(origin: string): Promise<void> {
    const options = { timeoutMs: this.config.timeout, path: this.extras.path };
    const error = await probe(this.dialer, new Endpoint(new URL(origin)), options);
    const record = this.records.get(origin) ?? new HealthRecord(this.config);
    this.records.set(origin, record);
    if (this.stopped || !record.add(error, performance.now())) return;
    await this.bus.askWorkers(VERDICTS, [[origin, record.healthy]]);
    if (error === undefined) return this.log.info('an upstream is up again', { upstream: origin });
    this.log.warn('an upstream is down', { upstream: origin, error });
    this.events.emit('alert', downAlert(origin, error));
  }
}
