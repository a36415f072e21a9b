import { showChart } from './charts.js';
import { ago, badge, byId, count, element, plural, show } from './dom.js';
import { showErrors } from './errors.js';

const SYNC_TONES = { connected: 'good', connecting: 'warn', disconnected: 'bad', loaded: 'good', refused: 'bad' };

const item = (line, ...details) => element('li', element('p.line', line), details);

function list(items, total, whenEmpty) {
  if (total === 0) return element('p.quiet', whenEmpty);
  const more = total > items.length && element('li.quiet', `${count(total - items.length)} more`);
  return element('ul.items', items, more);
}

function sourceItem({ source, state, stale, lastChangeAt, lastContactAt, lastError, emptySince, keptGuards }, now) {
  const times = [
    lastChangeAt ? `changed ${ago(lastChangeAt, now)}` : 'no change yet',
    ...(lastContactAt ? [`heard ${ago(lastContactAt, now)}`] : []),
  ];
  return item(
    [
      element('b', source === 'file' ? 'routes file' : source),
      stale && badge('warn', 'stale'),
      badge(SYNC_TONES[state] ?? 'plain', state),
    ],
    element('p.quiet', times.join(', ')),
    emptySince &&
      element('p.error', `It came back without routes ${ago(emptySince, now)}. Its old records are served.`),
    keptGuards && element('p.error', `Guards kept through a stalled refresh: ${count(keptGuards.length)}`),
    lastError && element(state === 'connected' ? 'p.quiet' : 'p.error', `Last error: ${lastError}`),
  );
}

function healthBadge({ healthy, ejected, failing, probed }) {
  if (!healthy) return badge('bad', 'down');
  if (ejected) return badge('warn', 'ejected');
  if (failing) return badge('bad', 'failing');
  return probed ? badge('good', 'healthy') : badge('plain', 'not probed');
}

const upstreamItem = (upstream) =>
  item([
    element('code', upstream.origin),
    upstream.inFlight > 0 && element('span.quiet', `${count(upstream.inFlight)} in flight`),
    healthBadge(upstream),
  ]);

const problemItem = ({ subject, kind, message, severity }) =>
  element(
    'li',
    element('p', element('b', subject), ' ', badge(severity === 'error' ? 'bad' : 'warn', kind)),
    element('p.quiet.lines', message),
  );

/** The first thing on the page: whether anything is wrong, and what. */
function showProblems({ total, first }, routeCount) {
  const tone = total === 0 ? (routeCount > 0 ? 'good' : 'plain') : first[0].severity === 'error' ? 'bad' : 'warn';
  const [verdict, detail] =
    routeCount > 0
      ? ['No problems', `${plural(routeCount, 'route')}, and none is failing or without a live upstream.`]
      : ['No routes yet', 'Add some to the routes file, or connect the gateway to shenyu-admin.'];
  byId('verdict').className = `card ${tone}`;
  show('verdict-title', total > 0 ? plural(total, 'problem') : verdict);
  show('problems', list(first.map(problemItem), total, detail));
}

export function showOverview({ now, history, sync, routeCount, upstreams, problems, errors }) {
  showProblems(problems, routeCount);
  showErrors(errors, now);
  showChart('rate-chart', history, [{ key: 'requests', label: 'now', tone: 'accent' }]);
  showChart('error-chart', history, [
    { key: 'gatewayErrors', label: 'gateway', tone: 'bad' },
    { key: 'upstreamErrors', label: 'upstream 5xx', tone: 'warn' },
  ]);
  showChart('latency-chart', history, [
    { key: 'p50Ms', label: 'p50', tone: 'good' },
    { key: 'p99Ms', label: 'p99', tone: 'accent' },
  ]);

  const sources = sync.map((source) => sourceItem(source, now));
  show('sync', list(sources, sources.length, 'No source is configured.'));
  show('upstreams', list(upstreams.first.map(upstreamItem), upstreams.total, 'No route has an upstream.'));
  show('upstreams-count', upstreams.total > 0 && `${count(upstreams.inUse)} of ${count(upstreams.total)} in rotation`);
}
