import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { certificateWarnings } from '../../../common/key-stores/certificate-warnings.js';
import type { Identity } from '../../../common/key-stores/key-store.js';
import type { TlsSource } from '../../../common/key-stores/tls-sources.js';
import { ConfigContext, ServerConfig, servesTls, SniConfig } from '../../config/index.js';
import { ClusterBus, GatewayEvents, Jobs, Lifecycle, Log, StatusBoard } from '../../runtime/index.js';
import { type CertificateSet, USE_CERTIFICATES } from './certificate-set.js';
import { type CertificateFacts, type CertificateStatus, factsOf } from './certificate-status.js';
import { WatchedSource } from './watched-source.js';

/** A change is taken on the second look that sees it, so within twice this time. */
const POLL_MS = 2000;

interface Entry {
  readonly name: string;
  readonly domain?: string;
  readonly watched: WatchedSource<Identity | string>;
  facts: CertificateFacts;
}

/** On the primary: reads the listener's TLS files, and keeps every worker on their last good version. */
@Injectable()
export class CertificateWatcher implements OnApplicationBootstrap {
  private readonly entries: Entry[] = [];
  private readonly named = new Map<string, WatchedSource<Identity>>();
  private fallback: WatchedSource<Identity> | undefined;
  private trust: WatchedSource<string> | undefined;
  private lastLook: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly server: ServerConfig,
    private readonly sni: SniConfig,
    private readonly context: ConfigContext,
    private readonly bus: ClusterBus,
    private readonly jobs: Jobs,
    private readonly lifecycle: Lifecycle,
    private readonly board: StatusBoard,
    private readonly events: GatewayEvents,
    private readonly log: Log,
  ) {}

  /** A bad file fails the start. */
  async onApplicationBootstrap(): Promise<void> {
    if (!this.bus.isPrimary || !servesTls(this.server, this.sni)) return;
    await this.openAll();
    this.bus.greetWorkers(USE_CERTIFICATES, () => this.current());
    await this.bus.askWorkers(USE_CERTIFICATES, this.current());
    this.board.provide('certificates', () => this.status());
    this.jobs.schedule('certificate-watch', { periodMs: POLL_MS }, () => this.look({ atOnce: false }));
    this.lifecycle.onReload(() => this.look({ atOnce: true }));
  }

  private async openAll(): Promise<void> {
    const { ssl } = this.server;
    if (ssl.isOn()) this.fallback = await this.open(ssl.identitySource(this.context), '(default)');
    // As in ShenYu, the last of several certificates for one domain holds.
    const sources = new Map(this.sni.sources(ssl, this.context).map(({ domain, source }) => [domain, source]));
    for (const [domain, source] of sources) this.named.set(domain, await this.open(source, domain, domain));
    const trust = ssl.trustSource(this.context);
    if (trust) this.trust = await this.open(trust, '(trust)');
  }

  private async open<T extends Identity | string>(source: TlsSource<T>, name: string, domain?: string) {
    const watched = await WatchedSource.open(source);
    this.entries.push({ name, domain, watched, facts: factsOf(watched.value) });
    return watched;
  }

  private current(): CertificateSet {
    const named = new Map([...this.named].map(([domain, { value }]) => [domain, value]));
    return { fallback: this.fallback?.value, named, trust: this.trust?.value };
  }

  private status(): CertificateStatus[] {
    return this.entries.map(({ name, facts, watched: { source, loadedAt, error } }) => {
      const state = error === undefined ? 'loaded' : 'stale';
      return { name, file: source.paths[0], ...facts, state, loadedAt: loadedAt.toISOString(), error };
    });
  }

  /** Looks never overlap, so that an older read cannot undo a newer one. */
  private look(options: { atOnce: boolean }): Promise<void> {
    const look = this.lastLook.then(() => this.applyChanges(options));
    this.lastLook = look.catch(() => {});
    return look;
  }

  private async applyChanges(options: { atOnce: boolean }): Promise<void> {
    const taken: Entry[] = [];
    for (const entry of this.entries) {
      const outcome = await entry.watched.look(options);
      if (outcome === 'taken') taken.push(entry);
      else if (outcome === 'refused') this.reportRefusal(entry);
    }
    if (taken.length === 0) return;
    await this.bus.askWorkers(USE_CERTIFICATES, this.current());
    for (const entry of taken) this.reportChange(entry);
  }

  private reportChange(entry: Entry): void {
    const { name, domain, watched } = entry;
    entry.facts = factsOf(watched.value);
    const fields = { name, file: watched.source.paths[0] };
    this.log.info('Certificate loaded', { ...fields, ...entry.facts });
    if (typeof watched.value === 'string') return;
    for (const warning of certificateWarnings(watched.value, domain)) this.log.warn(warning, fields);
  }

  private reportRefusal({ name, watched }: Entry): void {
    const content = `The certificate ${name} was refused, and the previous one stays: ${watched.error}`;
    this.log.error(content, { name });
    this.events.emit('alert', { title: 'Yugate-Certificate-Refused', content, level: 2 });
  }
}
