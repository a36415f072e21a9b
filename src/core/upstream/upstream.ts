import type { Endpoint } from './endpoint.js';
import type { Transport } from './transport.js';

/** An upstream as a route lists it. */
export interface UpstreamSpec {
  /** With its slashes: `http://`. */
  readonly protocol: string;
  /** `host:port`, and perhaps a path to put in front of every request's. */
  readonly url: string;
  /** 0 drains the upstream: a balancer picks it only when no candidate has a weight. */
  readonly weight: number;
  /** Default true. An upstream that is off gets no traffic, whatever its health. */
  readonly on?: boolean;
  readonly warmupMs?: number;
  /** When the warm-up began, in epoch ms. Default now. */
  readonly startedAt?: number;
  /** Default true. False skips probes and counts as healthy. */
  readonly probed?: boolean;
  /** While a gray upstream can take traffic, the others get none. */
  readonly gray?: boolean;
}

export interface Upstream extends Required<UpstreamSpec> {
  readonly endpoint: Endpoint;
  readonly basePath: string;
}

/** The upstreams of one route, with the state that its balancer keeps. */
export interface UpstreamGroup {
  readonly all: readonly Upstream[];
  /**
   * Those that may get traffic now: the gray ones if any can take it, else the others. `isAllowed` is applied before
   * that choice, so a retry that has tried every gray upstream moves on to the others.
   */
  live(isAllowed?: (upstream: Upstream) => boolean): readonly Upstream[];
  /** Chooses among `candidates`, which must not be empty. Only `hash` reads `clientAddress`. */
  pick(balancer: BalancerName, candidates: readonly Upstream[], clientAddress: string): Upstream;
  /** Call once the group is no longer used. Health and counters last while any group lists the address. */
  release(): void;
}

export const BALANCER_NAMES = ['random', 'roundRobin', 'hash', 'leastActive', 'p2c', 'shortestResponse'] as const;
export type BalancerName = (typeof BALANCER_NAMES)[number];

export interface CallPolicy {
  readonly balancer: BalancerName;
  /** Attempts after the first. */
  readonly retries: number;
  /** After any error go to another upstream, instead of repeating a timeout on the same one. */
  readonly failover: boolean;
  /** For each attempt, until the response headers. Undefined means `httpclient.responseTimeout`. */
  readonly timeoutMs: number | undefined;
}

export interface UpstreamPlan {
  readonly upstreams: UpstreamGroup;
  readonly policy: CallPolicy;
  /** The upstream of the first attempt, in place of the balancer's choice. */
  readonly first?: Upstream;
  /** Makes each attempt, in place of the gateway's HTTP client. */
  readonly transport?: Transport;
}
