import type { Problem } from '../../../../core/model/changes.js';
import { type RouteSource, sourcesOf, type StatusSections } from '../../../metrics/index.js';
import { troubleOf, type UpstreamHealth } from '../../../upstream-check/index.js';
import type { Survey } from '../route-survey.service.js';
import { routeName } from './route-index.js';

export interface ProblemItem {
  readonly subject: string;
  /** A few words, such as `rejected` or `no live upstream`. */
  readonly kind: string;
  readonly message: string;
  /** With an `error`, requests fail or an edit is not in force. With a `warning`, the gateway copes for now. */
  readonly severity: 'error' | 'warning';
}

const MOST_UPSTREAMS_NAMED = 5;

const error = (subject: string, kind: string, message: string): ProblemItem => ({
  subject,
  kind,
  message,
  severity: 'error',
});
const warning = (subject: string, kind: string, message: string): ProblemItem => ({
  subject,
  kind,
  message,
  severity: 'warning',
});

function deadUpstreamsText(upstreams: readonly UpstreamHealth[]): string {
  if (upstreams.length === 0) return 'It lists no upstream.';
  const lines = upstreams.slice(0, MOST_UPSTREAMS_NAMED).map(({ url, reason }) => `${url}: ${reason}`);
  const more = upstreams.length - lines.length;
  return [...lines, ...(more > 0 ? [`and ${more} more`] : [])].join('\n');
}

function routeProblems({ routesWithoutUpstream }: StatusSections, { failing }: Survey): ProblemItem[] {
  return [
    ...(routesWithoutUpstream?.first ?? []).map(({ name, upstreams }) =>
      error(`route ${name}`, 'no live upstream', deadUpstreamsText(upstreams)),
    ),
    ...[...failing].map(([route, { serverErrors, requests }]) =>
      error(
        `route ${routeName(route)}`,
        'failing',
        `${serverErrors} of its last ${requests} requests ended in a server error.`,
      ),
    ),
  ];
}

/** An upstream that is named with a route's problem is not listed again. */
function upstreamProblems({ upstreams = [], routesWithoutUpstream }: StatusSections): ProblemItem[] {
  const named = new Set(routesWithoutUpstream?.first.flatMap((route) => route.upstreams.map(({ origin }) => origin)));
  return upstreams.flatMap((upstream) => {
    const trouble = !named.has(upstream.origin) && troubleOf(upstream);
    return trouble ? warning(`upstream ${upstream.origin}`, trouble.state, trouble.reason) : [];
  });
}

function sourceProblems({ source, state, stale, lastError, unreadable = [] }: RouteSource): ProblemItem[] {
  if (state === 'refused') return [error('routes file', state, `${lastError}\nIts last good version is served.`)];
  const unread = unreadable.map(({ key, message }) => warning(`${source} ${key}`, 'unreadable', message));
  if (state === 'loaded' || (state === 'connected' && !stale)) return unread;
  const message = [lastError, 'The routes in force may be out of date.'].filter(Boolean).join('\n');
  return [warning(`${source} sync`, state === 'connected' ? 'stale' : state, message), ...unread];
}

function listenerProblems({ certificates = [], metrics }: StatusSections): ProblemItem[] {
  const problems = certificates.flatMap(({ name, state, expiresAt }) => {
    if (Date.parse(expiresAt) < Date.now())
      return error(`certificate ${name}`, 'expired', `It expired at ${expiresAt}.`);
    const message = 'Its changed files were refused, and the last good version is served. The status says why.';
    return state === 'stale' ? warning(`certificate ${name}`, 'stale', message) : [];
  });
  if (metrics?.listening !== false) return problems;
  const message = `${metrics.error ?? 'It is not open yet'}\nIt is tried again every second.`;
  return [...problems, warning(`metrics port ${metrics.port}`, 'not open', message)];
}

/** All that is wrong, errors before warnings. Of the routes with no live upstream, it has those that the status lists. */
export function problemsOf(status: StatusSections, rejected: readonly Problem[], survey: Survey): ProblemItem[] {
  const all = [
    ...sourcesOf(status).flatMap(sourceProblems),
    ...listenerProblems(status),
    ...routeProblems(status, survey),
    ...(status.notRunning ?? []).map(({ name, reason }) => error(name, 'not running', reason)),
    ...rejected.map(({ group, key, name, origin, message, isSkipped }) =>
      error(
        `${group.toLowerCase().replace('_', ' ')} ${name || key}${origin ? ` (${origin})` : ''}`,
        isSkipped ? 'skipped' : 'rejected',
        message,
      ),
    ),
    ...upstreamProblems(status),
  ];
  return [
    ...all.filter(({ severity }) => severity === 'error'),
    ...all.filter(({ severity }) => severity === 'warning'),
  ];
}
