import { type Balancer, BALANCERS, withoutDrained } from './balancers.js';
import { Endpoint, originOf } from './endpoint.js';
import { urlOf } from './upstream-specs.js';
import type { BalancerName, Upstream, UpstreamGroup, UpstreamSpec } from './upstream.js';

const isUsable = ({ on, probed, endpoint }: Upstream): boolean => on && (endpoint.healthy || !probed);
const isEjected = ({ endpoint }: Upstream) => endpoint.ejectedUntil !== 0 && endpoint.ejectedUntil > Date.now();
const isLive = (upstream: Upstream): boolean => isUsable(upstream) && !isEjected(upstream);
const isGray = ({ gray }: Upstream): boolean => gray;

function liveAmong(all: readonly Upstream[]): readonly Upstream[] {
  if (all.every(isLive)) return all;
  const live = all.filter(isLive);
  // Ejection is a guess, so it never takes the last upstream away.
  return live.length > 0 ? live : all.filter(isUsable);
}

/** Gray upstreams take all the traffic, unless they are drained and one of the others is not. */
function grayOrOthers(live: readonly Upstream[]): readonly Upstream[] {
  if (!live.some(isGray)) return live;
  const grayServes = withoutDrained(live).some(isGray);
  return live.filter(({ gray }) => gray === grayServes);
}

class Group implements UpstreamGroup {
  private balancers: Partial<Record<BalancerName, Balancer>> | undefined;

  constructor(
    readonly all: readonly Upstream[],
    private registry: EndpointRegistry | undefined,
  ) {}

  live(isAllowed?: (upstream: Upstream) => boolean): readonly Upstream[] {
    const live = liveAmong(this.all);
    return grayOrOthers(isAllowed ? live.filter(isAllowed) : live);
  }

  pick(name: BalancerName, candidates: readonly Upstream[], clientAddress: string): Upstream {
    const choices = withoutDrained(candidates);
    if (choices.length === 1) return choices[0]!;
    return ((this.balancers ??= {})[name] ??= BALANCERS[name](this.all))(choices, clientAddress);
  }

  release(): void {
    for (const upstream of this.all) this.registry?.count(upstream, -1);
    this.registry = undefined;
  }
}

/** The addresses that routes list. One `Endpoint` stands for each, for as long as any group lists it. */
export class EndpointRegistry {
  private readonly byOrigin = new Map<string, { endpoint: Endpoint; users: number; probers: number }>();
  private readonly listeners: ((endpoint: Endpoint) => void)[] = [];

  /** Throws on an address that does not parse. */
  group(specs: readonly UpstreamSpec[]): UpstreamGroup {
    const urls = specs.map(urlOf);
    const all = specs.map((spec, index): Upstream => {
      const { protocol, url, weight, on = true, warmupMs = 0, probed = true, gray = false } = spec;
      const endpoint = this.endpointAt(urls[index]!);
      const basePath = urls[index]!.pathname.replace(/\/+$/, '');
      return {
        protocol,
        url,
        weight,
        on,
        warmupMs,
        startedAt: spec.startedAt ?? Date.now(),
        probed,
        gray,
        endpoint,
        basePath,
      };
    });
    for (const upstream of all) this.count(upstream, 1);
    return new Group(all, this);
  }

  endpoints(): Endpoint[] {
    return Array.from(this.byOrigin.values(), ({ endpoint }) => endpoint);
  }

  find(origin: string): Endpoint | undefined {
    return this.byOrigin.get(origin)?.endpoint;
  }

  /** Some route has it switched on and wants it probed. */
  isProbed({ origin }: Endpoint): boolean {
    return (this.byOrigin.get(origin)?.probers ?? 0) > 0;
  }

  onAdded(listener: (endpoint: Endpoint) => void): void {
    this.listeners.push(listener);
  }

  /** For groups only. */
  count({ endpoint, on, probed }: Upstream, change: 1 | -1): void {
    const entry = this.byOrigin.get(endpoint.origin)!;
    if (on && probed) entry.probers += change;
    if ((entry.users += change) === 0) this.byOrigin.delete(endpoint.origin);
  }

  private endpointAt(url: URL): Endpoint {
    const known = this.find(originOf(url));
    if (known) return known;
    const endpoint = new Endpoint(url);
    this.byOrigin.set(endpoint.origin, { endpoint, users: 0, probers: 0 });
    for (const listener of this.listeners) listener(endpoint);
    return endpoint;
  }
}
