import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { Route, RouteTable } from '../../core/routing/route-table.js';
import type { UpstreamGroup } from '../../core/upstream/upstream.js';
import { runInSlices, type Work } from '../../core/work.js';
import { Router } from '../routing/index.js';
import { ClusterBus, StatusBoard, topic } from '../runtime/index.js';
import { routeKeyOf } from './route-key.js';
import { UpstreamCheckConfig } from './upstream-check.config.js';
import { hasLiveUpstream, healthOf, type Troubles, type UpstreamHealth } from './upstream-health.js';
import { UpstreamStatus } from './upstream-status.service.js';

const MOST_LISTED = 100;

interface DeadRoute {
  readonly name: string;
  readonly selectorId: string;
  readonly upstreams: readonly UpstreamHealth[];
}

/** The status section `routesWithoutUpstream`. Thousands of routes may share one dead upstream, so few are listed. */
export interface RoutesWithoutUpstream {
  readonly total: number;
  readonly first: readonly DeadRoute[];
}

const DEAD_ROUTES = topic<Troubles, RoutesWithoutUpstream>('upstreamCheck.deadRoutes');
const DEAD_SELECTORS = topic<Troubles, string[]>('upstreamCheck.deadSelectors');
const HEALTH = topic<{ troubles: Troubles; ids: readonly string[] }, Map<string, UpstreamHealth[]>>(
  'upstreamCheck.health',
);

/** One selector for each route that has no live upstream. */
function* findDead({ steps }: RouteTable, troubles: Troubles): Work<Route[]> {
  const dead = new Map<string, Route>();
  for (const { routes } of steps.filter(({ plugin }) => plugin.upstreamProtocol !== undefined)) {
    for (const route of routes.values()) {
      const { selector, rules, upstreams } = route;
      // A selector with no rule calls no upstream. A routes file makes such selectors to hide weaker routes.
      const proxies = rules.size > 0 || !selector.data.continued;
      if (proxies && upstreams && !hasLiveUpstream(upstreams, troubles)) dead.set(routeKeyOf(selector.data), route);
      yield;
    }
  }
  return [...dead.values()];
}

/** Judges routes by their upstreams. The primary knows the upstreams' states, and a worker has the route table. */
@Injectable()
export class RouteHealth implements OnModuleInit {
  constructor(
    private readonly bus: ClusterBus,
    private readonly board: StatusBoard,
    private readonly router: Router,
    private readonly status: UpstreamStatus,
    private readonly config: UpstreamCheckConfig,
  ) {}

  onModuleInit(): void {
    const { bus, router } = this;
    bus.onWorker(DEAD_ROUTES, async (troubles) => {
      const dead = await runInSlices(findDead(router.table, troubles));
      const first = dead.slice(0, MOST_LISTED).map(({ selector: { id, data }, upstreams }) => ({
        name: data.name || id,
        selectorId: id,
        upstreams: healthOf(upstreams!, troubles),
      }));
      return { total: dead.length, first };
    });
    bus.onWorker(DEAD_SELECTORS, async (troubles) =>
      (await runInSlices(findDead(router.table, troubles))).map(({ selector }) => selector.id),
    );
    bus.onWorker(HEALTH, ({ troubles, ids }) => {
      const found = new Map<string, UpstreamHealth[]>();
      for (const { routes } of router.table.steps) {
        for (const id of ids) {
          const group = routes.get(id)?.upstreams;
          if (group) found.set(id, this.healthOf(group, troubles));
        }
      }
      return found;
    });
    this.board.provide(
      'routesWithoutUpstream',
      async () => (await bus.askOneWorker(DEAD_ROUTES, await this.status.troubles())) ?? { total: 0, first: [] },
    );
  }

  /** On the primary: the id of one selector of each route that has no live upstream. */
  async deadSelectors(troubles: Troubles): Promise<Set<string>> {
    return new Set(await this.bus.askOneWorker(DEAD_SELECTORS, troubles));
  }

  /** On the primary: the upstreams of each of these selectors that is in force and has a list of them. */
  async upstreamsOf(ids: readonly string[], troubles: Troubles): Promise<ReadonlyMap<string, UpstreamHealth[]>> {
    return (await this.bus.askOneWorker(HEALTH, { troubles, ids })) ?? new Map();
  }

  /** An upstream that nothing probes is not called `up`, since it may be dead and merely idle. */
  private healthOf(group: UpstreamGroup, troubles: Troubles): UpstreamHealth[] {
    return healthOf(group, troubles).map((health, index) => {
      const isProbed = this.config.enabled && group.all[index]!.probed;
      return health.state === 'up' && !isProbed ? { ...health, state: 'not probed' } : health;
    });
  }
}
