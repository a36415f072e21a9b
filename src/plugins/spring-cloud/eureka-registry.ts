import { messageOf } from '../../core/errors/gateway-error.js';
import type { PluginContext } from '../../core/plugin/plugin-context.js';
import { OutageLog } from '../shared/outage-log.js';
import { fetchServices, type Services } from './eureka-api.js';

const FETCH_MS = 5000;
/** Without any list, the next attempt comes sooner than the interval. */
const FIRST_RETRY_MS = 1000;
/** Eureka's default lease: by then every live instance has registered again with a server that restarted. */
const DOUBT_MS = 90_000;
const NO_SERVICES: Services = new Map();

function serversOf(context: PluginContext): URL[] {
  if (context.setting('eureka.client.enabled') === false) return [];
  const urls = context.setting('eureka.client.serviceUrl.defaultZone') as string[];
  return urls.filter((url) => URL.canParse(url)).map((url) => new URL(url));
}

/** Eureka's list, fetched at the first request and then on a schedule. The last good one outlasts an outage. */
export class EurekaRegistry {
  private readonly servers: URL[];
  private readonly intervalMs: number;
  private readonly outage: OutageLog;
  private services = NO_SERVICES;
  private triedAt = -Infinity;
  /** When each server began to give an empty list that it could not account for. */
  private readonly emptySince = new Map<URL, number>();
  /** Present while the schedule runs. */
  private running: AbortController | undefined;
  private timer: NodeJS.Timeout | undefined;
  private awaited: Promise<Services> | undefined;

  constructor(context: PluginContext) {
    this.servers = serversOf(context);
    this.intervalMs = Number(context.setting('shenyu.ribbon.serverListRefreshInterval')) || 10_000;
    this.outage = new OutageLog(() => context.log, 'Eureka', 'springCloud keeps the instances that it has');
  }

  /** A promise only while a list that is missing, or grew old in a pause, is being fetched. */
  current(): Services | Promise<Services> {
    if (this.servers.length === 0) {
      this.outage.failed('eureka.client.enabled is false, or eureka.client.serviceUrl.defaultZone has no URL');
    } else if (!this.running) {
      this.running = new AbortController();
      const isOld = performance.now() - this.triedAt > this.intervalMs;
      const refreshed = this.refresh(this.running.signal);
      this.awaited = isOld ? refreshed : undefined;
    }
    return this.awaited ?? this.services;
  }

  /** Stops the schedule until the next request. */
  pause(): void {
    clearTimeout(this.timer);
    this.running?.abort();
    this.running = this.awaited = undefined;
  }

  /** A server that has restarted lists nothing. One whose last instance has left names it among its recent changes. */
  private async fetchFrom(server: URL): Promise<Services> {
    const signal = AbortSignal.timeout(FETCH_MS);
    const emptySince = this.emptySince.get(server) ?? performance.now();
    this.emptySince.delete(server);
    const services = await fetchServices(server, 'apps/', signal);
    if (services.size > 0 || performance.now() - emptySince >= DOUBT_MS) return services;
    const inUse = [...this.services].filter(([, instances]) => instances.length > 0);
    if (inUse.length === 0) return services;
    const changed = await fetchServices(server, 'apps/delta', signal).catch(() => NO_SERVICES);
    if (inUse.every(([name]) => changed.has(name))) return services;
    this.emptySince.set(server, emptySince);
    throw new Error('it lists no instances and has not seen them leave, as after a restart');
  }

  /** Gives what a request that waited for it should use. */
  private async refresh(paused: AbortSignal): Promise<Services> {
    const faults: string[] = [];
    for (const server of [...this.servers]) {
      try {
        this.services = await this.fetchFrom(server);
        this.emptySince.clear();
        // The server that answered is asked first from now on.
        this.servers.unshift(...this.servers.splice(this.servers.indexOf(server), 1));
        break;
      } catch (error) {
        const timedOut = error instanceof Error && error.name === 'AbortError';
        faults.push(`${server.host}: ${timedOut ? `no answer in ${FETCH_MS} ms` : messageOf(error)}`);
      }
    }
    if (faults.length === this.servers.length) this.outage.failed(faults.join('; '));
    else this.outage.worked();
    this.triedAt = performance.now();
    if (!paused.aborted) {
      this.awaited = undefined;
      const delayMs = this.services === NO_SERVICES ? Math.min(FIRST_RETRY_MS, this.intervalMs) : this.intervalMs;
      this.timer = setTimeout(() => void this.refresh(paused), delayMs).unref();
    }
    return this.services;
  }
}
