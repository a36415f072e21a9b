import { showChart } from './charts.js';
import { badge, count, element, show } from './dom.js';

const SYNC_TONES = { connected: 'good', connecting: 'warn', disconnected: 'bad', loaded: 'good', refused: 'bad' };

function ago(time, now) {
  const seconds = Math.max(0, Math.round((now - new Date(time)) / 1000));
  if (seconds < 120) return `${seconds} s ago`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min ago` : `${Math.round(seconds / 3600)} h ago`;
}

const item = (line, ...details) => element('li', element('p.line', line), details);

function list(items, total, whenEmpty) {
  if (total === 0) return element('p.quiet', whenEmpty);
  const more = total > items.length && element('li.quiet', `${count(total - items.length)} more in /yugate/status`);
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

function healthBadge({ healthy, ejected, probed }) {
  if (!healthy) return badge('bad', 'down');
  if (ejected) return badge('warn', 'ejected');
  return probed ? badge('good', 'healthy') : badge('plain', 'not probed');
}

const upstreamItem = (upstream) =>
  item([
    element('code', upstream.origin),
    upstream.inFlight > 0 && element('span.quiet', `${count(upstream.inFlight)} in flight`),
    healthBadge(upstream),
  ]);

const problemItem = ({ subject, kind, message }) =>
  item([element('b', subject), badge(kind === 'rejected' ? 'bad' : 'warn', kind)], element('p.quiet', message));

export function showOverview({ now, history, sync, upstreams, problems }) {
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
  show('problems', list(problems.first.map(problemItem), problems.total, 'Every record and plugin is in force.'));
  show('problems-count', problems.total > 0 && count(problems.total));
}
