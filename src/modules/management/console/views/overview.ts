import type { Problem } from '../../../../core/model/changes.js';
import { type RouteSource, sourcesOf, type StatusSections, type TrafficSample } from '../../../metrics/index.js';
import { troubleOf, type UpstreamState } from '../../../upstream-check/index.js';
import type { ErrorCount, ErrorExample } from '../activity/error-tally.js';
import type { Survey } from '../route-survey.service.js';
import { type ProblemItem, problemsOf } from './problems.js';
import { routeName } from './route-index.js';

const MOST_LISTED = 100;

interface Listing<Item> {
  readonly total: number;
  readonly first: readonly Item[];
}

export interface Overview {
  readonly now: number;
  readonly history: readonly TrafficSample[];
  readonly sync: readonly RouteSource[];
  readonly routeCount: number;
  readonly upstreams: Listing<UpstreamState> & { readonly inUse: number };
  readonly problems: Listing<ProblemItem>;
  readonly errors: {
    readonly byStatus: readonly ErrorCount[];
    readonly latest: readonly (ErrorExample & { readonly route: string | undefined })[];
  };
}

export interface OverviewFacts {
  readonly status: StatusSections;
  readonly rejected: readonly Problem[];
  readonly history: readonly TrafficSample[];
  readonly survey: Survey;
  readonly errorCounts: readonly ErrorCount[];
  readonly latestErrors: readonly ErrorExample[];
}

const listing = <Item>(items: readonly Item[], unlisted = 0): Listing<Item> => ({
  total: items.length + unlisted,
  first: items.slice(0, MOST_LISTED),
});

export function overviewOf({ status, rejected, history, survey, errorCounts, latestErrors }: OverviewFacts): Overview {
  const { upstreams = [], routesWithoutUpstream: dead = { total: 0, first: [] } } = status;
  const troubledFirst = [...upstreams.filter((it) => troubleOf(it)), ...upstreams.filter((it) => !troubleOf(it))];
  const inUse = upstreams.filter(({ healthy, ejected }) => healthy && !ejected).length;
  const latest = latestErrors.map((example) => {
    const route = survey.bySelector.get(example.selectorId ?? '');
    // A route that has been removed since is known only by its selector's id.
    return { ...example, route: route ? routeName(route) : example.selectorId };
  });
  return {
    now: Date.now(),
    history,
    sync: sourcesOf(status),
    routeCount: survey.routes.length,
    upstreams: { ...listing(troubledFirst), inUse },
    problems: listing(problemsOf(status, rejected, survey), dead.total - dead.first.length),
    errors: { byStatus: errorCounts, latest },
  };
}
