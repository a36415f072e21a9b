import { call } from './api.js';
import { badge, byId, count, element, plural, show } from './dom.js';

const TYPING_MS = 150;

let page = { offset: 0, size: 0 };
let shown = '';
let asked = 0;
let typing;

const codeLines = (lines) => lines.map((line) => element('p', element('code', line)));

const ruleItem = ({ name, enabled, matches, handle }) =>
  element(
    'li',
    element('b', name),
    ' ',
    !enabled && badge('plain', 'off'),
    codeLines(matches),
    handle && element('pre', handle),
  );

function row({ name, enabled, pluginName, pluginEnabled, matches, upstreams, handle, rules, ruleCount }) {
  const heading = element('th', name, ' ', !enabled && badge('plain', 'off'));
  heading.scope = 'row';
  const more =
    ruleCount > rules.length && element('li.quiet', `${count(ruleCount - rules.length)} more; search for one`);
  return element(
    'tr',
    heading,
    element('td', pluginName, ' ', !pluginEnabled && badge('warn', 'disabled')),
    element('td', codeLines(matches)),
    element('td', codeLines(upstreams)),
    element(
      'td',
      element(
        'details',
        element('summary', plural(ruleCount, 'rule')),
        handle && element('pre', handle),
        element('ul.items', rules.map(ruleItem), more),
      ),
    ),
  );
}

/** The gateway searches, and sends one page, so the number of routes does not matter here. */
export async function loadRoutes(offset = page.offset) {
  const turn = ++asked;
  const found = await call(`/yugate/console/api/routes?${new URLSearchParams({ q: byId('search').value, offset })}`);
  if (turn !== asked) return;
  page = found;
  const last = found.offset + found.rows.length;
  show(
    'routes-count',
    found.total === 0 ? 'No route found' : `${count(found.offset + 1)}–${count(last)} of ${count(found.total)}`,
  );
  byId('previous').disabled = found.offset === 0;
  byId('next').disabled = last >= found.total;
  // A refresh that brings the same rows must not fold up the ones that are open.
  const rows = JSON.stringify(found.rows);
  if (rows !== shown) byId('route-rows').replaceChildren(...found.rows.map(row));
  shown = rows;
}

export function watchRoutes(onError) {
  const load = (offset) => loadRoutes(offset).catch(onError);
  byId('previous').addEventListener('click', () => load(Math.max(0, page.offset - page.size)));
  byId('next').addEventListener('click', () => load(page.offset + page.size));
  byId('search').addEventListener('input', () => {
    page.offset = 0;
    clearTimeout(typing);
    typing = setTimeout(load, TYPING_MS);
  });
}
