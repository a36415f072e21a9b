import type { Problem } from '../../../../core/model/changes.js';
import { type RouteSource, sourcesOf, type StatusSections, type TrafficSample } from '../../../metrics/index.js';
import type { UpstreamState } from '../../../upstream-check/index.js';

const MOST_LISTED = 100;

interface Listing<Item> {
  readonly total: number;
  readonly first: readonly Item[];
}

interface ProblemItem {
  readonly subject: string;
  readonly kind: 'rejected' | 'unreadable' | 'not running';
  readonly message: string;
}

export interface Overview {
  readonly now: number;
  readonly history: readonly TrafficSample[];
  readonly sync: readonly RouteSource[];
  readonly upstreams: Listing<UpstreamState> & { readonly inUse: number };
  readonly problems: Listing<ProblemItem>;
}

const listing = <Item>(items: readonly Item[]): Listing<Item> => ({
  total: items.length,
  first: items.slice(0, MOST_LISTED),
});

const isInUse = ({ healthy, ejected }: UpstreamState): boolean => healthy && !ejected;

function problemsOf({ notRunning = [], sync = [] }: StatusSections, rejected: readonly Problem[]): ProblemItem[] {
  return [
    ...notRunning.map(({ name, reason }) => ({ subject: name, kind: 'not running' as const, message: reason })),
    ...rejected.map(({ group, key, name, origin, message }) => ({
      subject: `${group.toLowerCase().replace('_', ' ')} ${name || key}${origin ? ` (${origin})` : ''}`,
      kind: 'rejected' as const,
      message,
    })),
    ...sync.flatMap(({ source, unreadable = [] }) =>
      unreadable.map(({ key, message }) => ({ subject: `${source} ${key}`, kind: 'unreadable' as const, message })),
    ),
  ];
}

export function overviewOf(
  status: StatusSections,
  rejected: readonly Problem[],
  history: readonly TrafficSample[],
): Overview {
  const { upstreams = [] } = status;
  const inUse = upstreams.filter(isInUse);
  const troubledFirst = [...upstreams.filter((upstream) => !isInUse(upstream)), ...inUse];
  return {
    now: Date.now(),
    history,
    sync: sourcesOf(status),
    upstreams: { ...listing(troubledFirst), inUse: inUse.length },
    problems: listing(problemsOf(status, rejected)),
  };
}
