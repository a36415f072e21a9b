import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { Endpoint } from '../../core/upstream/endpoint.js';
import { Dialer } from '../http-client/index.js';
import { ClusterBus, GatewayEvents, Jobs, Log } from '../runtime/index.js';
import { downAlert } from './down-alert.js';
import { HealthRecord } from './health-record.js';
import { probe } from './probe.js';
import { UpstreamCheckConfig, UpstreamCheckExtras } from './upstream-check.config.js';
import { PROBE_TARGETS, type Verdict, VERDICTS } from './upstream-check.topics.js';

const FIRST_ROUND_MS = 3000;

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
    private readonly jobs: Jobs,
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
    const timing = { periodMs: interval, firstDelayMs: Math.min(FIRST_ROUND_MS, interval) };
    this.jobs.schedule('upstream-probes', timing, () => this.round());
    if (!printEnabled) return;
    const print = () =>
      this.log.info('upstream health', { healthy: this.origins(true), unhealthy: this.origins(false) });
    this.jobs.schedule('upstream-health-report', { periodMs: printInterval }, print);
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

  /** Forgets the upstreams that no route lists any more, so that one which is listed again later starts as healthy. */
  private async keepOnly(listed: ReadonlySet<string>): Promise<void> {
    const resets: Verdict[] = [];
    for (const [origin, { healthy }] of this.records) {
      if (listed.has(origin)) continue;
      this.records.delete(origin);
      if (!healthy) resets.push([origin, true]);
    }
    if (resets.length > 0) await this.bus.askWorkers(VERDICTS, resets);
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
