import { withoutDrained } from '../../core/upstream/balancers.js';
import type { Upstream, UpstreamGroup } from '../../core/upstream/upstream.js';
import type { UpstreamState } from './upstream-check.topics.js';

/** The upstreams that are down, ejected or failing, by origin. */
export type Troubles = ReadonlyMap<string, UpstreamState>;

interface Trouble {
  readonly state: 'down' | 'ejected' | 'failing';
  readonly reason: string;
}

/** An upstream of one route, in an operator's words. */
export interface UpstreamHealth {
  readonly url: string;
  /** Its key in the status section `upstreams`. */
  readonly origin: string;
  /** `up` and `not probed` take requests. `drained` has weight 0, and `standby` waits behind gray upstreams. */
  readonly state: Trouble['state'] | 'up' | 'not probed' | 'off' | 'drained' | 'standby';
  readonly reason?: string;
}

/** `heedsProbes` is false for a route that has turned the upstream's health check off. */
export function troubleOf(
  { healthy, ejected, failing, lastError }: Pick<UpstreamState, 'healthy' | 'ejected' | 'failing' | 'lastError'>,
  heedsProbes = true,
): Trouble | undefined {
  if (!healthy && heedsProbes)
    return {
      state: 'down',
      reason: lastError ? `its probe failed: ${lastError}` : 'too few probes have passed since one failed',
    };
  const failures = failing && `${failing.inARow} connections in a row failed: ${failing.lastError}`;
  if (ejected) return { state: 'ejected', reason: failures ?? 'its connections failed' };
  return failures ? { state: 'failing', reason: failures } : undefined;
}

function troubleIn(troubles: Troubles, { endpoint, probed }: Upstream): Trouble | undefined {
  // This worker may know of a trouble that came after the primary last asked, though not its reason.
  const state = troubles.get(endpoint.origin) ?? {
    healthy: endpoint.healthy,
    ejected: endpoint.ejectedUntil > Date.now(),
  };
  return troubleOf(state, probed);
}

/** The upstreams among which the balancer chooses now. */
export const servingOf = (group: UpstreamGroup): readonly Upstream[] => withoutDrained(group.live());

function stateOf(upstream: Upstream, isServing: boolean, troubles: Troubles): Pick<UpstreamHealth, 'state' | 'reason'> {
  if (!upstream.on) return { state: 'off', reason: 'it is switched off' };
  const trouble = troubleIn(troubles, upstream);
  if (trouble) return trouble;
  if (isServing) return { state: 'up' };
  return upstream.weight <= 0
    ? { state: 'drained', reason: 'its weight is 0' }
    : { state: 'standby', reason: 'the gray upstreams take the requests' };
}

/** The balancer goes on using a route's last upstreams when they fail, so it is not enough that it has some. */
export const hasLiveUpstream = (group: UpstreamGroup, troubles: Troubles): boolean =>
  servingOf(group).some((upstream) => !troubleIn(troubles, upstream));

/** One entry for each of `group.all`, in the same order. */
export function healthOf(group: UpstreamGroup, troubles: Troubles): UpstreamHealth[] {
  const serving = new Set(servingOf(group));
  return group.all.map((upstream) => {
    const { origin } = upstream.endpoint;
    const url = (upstream.protocol.startsWith('ws') ? origin.replace(/^http/, 'ws') : origin) + upstream.basePath;
    return { url, origin, ...stateOf(upstream, serving.has(upstream), troubles) };
  });
}
