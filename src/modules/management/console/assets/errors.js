import { ago, badge, count, element, show } from './dom.js';

const SOURCES = { gateway: 'from the gateway', upstream: 'from an upstream', client: 'the client left' };

const toneOf = (status) => (status >= 500 ? 'bad' : 'warn');

/** In ShenYu's mode an error is sent as HTTP 200, and only the code in its body tells it from a success. */
function kindText({ status, sentStatus, code, source }) {
  const details = [
    code !== undefined && code !== status && `code ${code}`,
    sentStatus !== status && `sent as ${sentStatus}`,
  ];
  return [SOURCES[source], ...details].filter(Boolean).join(', ');
}

const countChip = (kind) =>
  element(
    `li.${toneOf(kind.status)}`,
    element('b', kind.status),
    ` × ${count(kind.count)}`,
    element('small', kindText(kind)),
  );

function errorItem({ at, status, route, method, path, cause, upstream }, now) {
  const time = element('time.quiet', ago(at, now));
  time.title = time.dateTime = new Date(at).toISOString();
  return element(
    'li',
    time,
    badge(toneOf(status), status),
    route === undefined ? element('span.quiet', 'no route') : element('b', route),
    element('code', `${method} ${path}`),
    element(
      'p',
      cause,
      upstream && !cause.includes(upstream.split('//')[1]) && element('span.quiet', ` (${upstream})`),
    ),
  );
}

export function showErrors({ byStatus, latest }, now) {
  show(
    'error-counts',
    byStatus.length > 0 ? element('ul.chips', byStatus.map(countChip)) : element('p.quiet', 'None.'),
  );
  show(
    'latest-errors',
    latest.length > 0 &&
      element(
        'ol.items',
        latest.map((error) => errorItem(error, now)),
      ),
  );
}
