import { Injectable } from '@nestjs/common';
import { RoutesFileService } from '../../routes-file/index.js';
import { RecordStore } from '../../routing/index.js';
import { RouteHealth, type Troubles, UpstreamStatus } from '../../upstream-check/index.js';
import { mapInSlices } from '../lists.js';
import { Activity, type RouteTraffic } from './activity/activity.service.js';
import { type IndexedRoute, type RouteIndex, routeIndex } from './views/route-index.js';
import { type RouteRow, routeRow } from './views/route-row.js';
import { rulesFound, wordsOf } from './views/route-search.js';

const PAGE_SIZE = 20;

/** A busy route always has a stray error, and an idle one's single error is all of its traffic. Neither is failing. */
const isFailing = ({ requests, serverErrors }: RouteTraffic): boolean =>
  serverErrors >= 3 && serverErrors >= 0.05 * requests;

export interface Survey extends RouteIndex {
  readonly troubles: Troubles;
  /** The routes with no live upstream. */
  readonly dead: ReadonlySet<IndexedRoute>;
  /** The other routes that have answered many recent requests with a server error. */
  readonly failing: ReadonlyMap<IndexedRoute, RouteTraffic>;
}

export interface RoutePage {
  readonly total: number;
  readonly offset: number;
  readonly size: number;
  readonly rows: readonly RouteRow[];
}

/** On the primary: joins the routes as they were written with their traffic and the health of their upstreams. */
@Injectable()
export class RouteSurvey {
  constructor(
    private readonly store: RecordStore,
    private readonly file: RoutesFileService,
    private readonly upstreams: UpstreamStatus,
    private readonly health: RouteHealth,
    private readonly activity: Activity,
  ) {}

  async take(): Promise<Survey> {
    const [index, troubles] = await Promise.all([
      routeIndex(this.store.merged(), this.file.written),
      this.upstreams.troubles(),
    ]);
    const routesOf = (ids: Iterable<string>) => new Set([...ids].flatMap((id) => index.bySelector.get(id) ?? []));
    const dead = routesOf(await this.health.deadSelectors(troubles));
    const suspects = [...routesOf(this.activity.failingSelectors())].filter((route) => !dead.has(route));
    const traffic = await mapInSlices(
      suspects,
      (route) => [route, this.activity.trafficOf(route.selectorIds)] as const,
    );
    return { ...index, troubles, dead, failing: new Map(traffic.filter(([, counts]) => isFailing(counts))) };
  }

  /** One page of the routes in which every word of `search` is found. Those in trouble come first. */
  async page(search: string, wantedOffset: number): Promise<RoutePage> {
    const { routes, troubles, dead, failing } = await this.take();
    const words = wordsOf(search);
    const found = words.length === 0 ? routes : routes.filter((route) => rulesFound(route, words));
    const ordered = found
      .filter((route) => dead.has(route))
      .concat(
        found.filter((route) => failing.has(route)),
        found.filter((route) => !dead.has(route) && !failing.has(route)),
      );
    // Routes may have gone since the page asked.
    const offset = Math.min(wantedOffset, Math.max(0, Math.ceil(found.length / PAGE_SIZE) - 1) * PAGE_SIZE);
    const shown = ordered.slice(offset, offset + PAGE_SIZE);

    const health = await this.health.upstreamsOf(
      shown.map(({ selector }) => selector.id),
      troubles,
    );
    const enabled = new Set(this.store.merged().PLUGIN.flatMap((plugin) => (plugin.enabled ? plugin.name : [])));
    const rows = shown.map((route) =>
      routeRow(route, rulesFound(route, words)!, enabled, {
        origin: this.store.originOf('SELECTOR', route.selector.id),
        trouble: dead.has(route) ? 'no live upstream' : failing.has(route) ? 'failing' : undefined,
        health: health.get(route.selector.id) ?? [],
        traffic: this.activity.trafficOf(route.selectorIds),
      }),
    );
    return { total: found.length, offset, size: PAGE_SIZE, rows };
  }
}
