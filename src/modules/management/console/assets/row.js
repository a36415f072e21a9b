import { badge, count, element, figure, plural } from './dom.js';

const HEALTH_TONES = { up: 'good', down: 'bad', failing: 'bad', ejected: 'warn' };

const codeLines = (lines) => lines.map((line) => element('p', element('code', line)));

function heading({ name, enabled, trouble, origin, line }) {
  const place = line === undefined ? origin : `line ${line}`;
  const cell = element(
    'th',
    element('p', name, ' ', !enabled && badge('plain', 'off'), trouble && badge('bad', trouble)),
    element('p', origin === 'file' || line === undefined ? place : `${place}, replaced by ${origin}`),
  );
  cell.scope = 'row';
  return cell;
}

function matchLines({ written, matches }) {
  if (!written) return matches;
  const { methods, paths, hosts } = written;
  const verbs = methods.length > 0 ? `${methods.join(', ')} ` : '';
  return [...paths.map((path) => verbs + path), ...(hosts.length > 0 ? [`host ${hosts.join(', ')}`] : []), ...matches];
}

const ruleItem = ({ name, enabled, matches, handle }) =>
  element(
    'li',
    element('b', name),
    ' ',
    !enabled && badge('plain', 'off'),
    codeLines(matches),
    handle && element('pre', handle),
  );

const handleItem = ({ pluginName, handle }) => element('li', element('b', pluginName), element('pre', handle));

/** A route of the routes file has a handle for each plugin. Any other has rules. */
function details({ written, handle, rules, ruleCount }) {
  if (written) {
    const handles = rules.filter((rule) => !['', '{}'].includes(rule.handle));
    return (
      handles.length > 0 &&
      element('details', element('summary', 'settings'), element('ul.items', handles.map(handleItem)))
    );
  }
  const more =
    ruleCount > rules.length && element('li.quiet', `${count(ruleCount - rules.length)} more; search for one`);
  return element(
    'details',
    element('summary', plural(ruleCount, 'rule')),
    handle && element('pre', handle),
    element('ul.items', rules.map(ruleItem), more),
  );
}

const pluginLine = ({ name, state }) =>
  element('p', name, ' ', state !== 'on' && badge(state === 'off' ? 'plain' : 'warn', state));

function upstreamLine({ url, state, reason }) {
  const line = element('p.upstream', element('code', url), badge(HEALTH_TONES[state] ?? 'plain', state));
  if (reason) line.title = reason;
  return line;
}

function numberCell(label, ...lines) {
  const cell = element('td.number', lines);
  cell.dataset.label = label;
  return cell;
}

function trafficCells({ perSecond, requests, clientErrors, serverErrors, p50Ms, p99Ms }) {
  const share = (errors, tone, label) =>
    errors > 0 &&
    element(`p.toned.${tone}`, `${errors < requests / 100 ? '<1' : Math.round((100 * errors) / requests)}% ${label}`);
  const latency = (ms, label) => element('p', figure(ms), element('span.quiet', ` ${label}`));
  const nothing = (text) => element('p.quiet', text);
  return [
    numberCell('Requests/s', requests > 0 ? element('p', figure(perSecond)) : nothing('0')),
    numberCell(
      'Errors',
      share(serverErrors, 'bad', '5xx'),
      share(clientErrors, 'warn', '4xx'),
      serverErrors + clientErrors === 0 && nothing(requests > 0 ? 'none' : '–'),
    ),
    numberCell('Latency, ms', ...(requests > 0 ? [latency(p50Ms, 'p50'), latency(p99Ms, 'p99')] : [nothing('–')])),
  ];
}

export function routeRow(route) {
  const { id, trouble, plugins, health, upstreams, traffic } = route;
  const row = element(
    trouble ? 'tr.bad' : 'tr',
    heading(route),
    element('td', codeLines(matchLines(route))),
    element('td', plugins.map(pluginLine), details(route)),
    // A route that is not in force has no health, only the addresses that it lists.
    element('td', health.length > 0 ? health.map(upstreamLine) : codeLines(upstreams)),
    trafficCells(traffic),
  );
  row.dataset.id = id;
  return row;
}
