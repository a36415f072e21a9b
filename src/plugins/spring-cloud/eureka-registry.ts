import { messageOf } from '../../core/errors/gateway-error.js';
import type { PluginContext } from '../../core/plugin/plugin-context.js';
import { OutageLog } from '../shared/outage-log.js';
import { fetchServices, type Services } from './eureka-api.js';

const FETCH_MS = 5000;
/** Without any list, the next attempt comes sooner than the interval. */
const FIRST_RETRY_MS = 1000;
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

  /** Gives what a request that waited for it should use. */
  private async refresh(paused: AbortSignal): Promise<Services> {
    const faults: string[] = [];
    for (const server of [...this.servers]) {
      try {
        this.services = await fetchServices(server, AbortSignal.timeout(FETCH_MS));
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
