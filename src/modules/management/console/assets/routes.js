import { call } from './api.js';
import { byId, count, show } from './dom.js';
import { routeRow } from './row.js';

const TYPING_MS = 150;

let page = { offset: 0, size: 0 };
let asked = 0;
let typing;

/** Replaces only the cells that differ, so that a refresh keeps the focus, a selection and the details that are open. */
function showRows(routes) {
  const body = byId('route-rows');
  const old = new Map(Array.from(body.rows, (row) => [row.dataset.id, row]));
  const rows = routes.map((route) => {
    const [next, row] = [routeRow(route), old.get(route.id)];
    if (!row) return next;
    if (row.querySelector('details[open]')) next.querySelector('details')?.setAttribute('open', '');
    row.className = next.className;
    for (const [index, cell] of [...next.cells].entries()) {
      if (!cell.isEqualNode(row.cells[index])) row.cells[index].replaceWith(cell);
    }
    return row;
  });
  if (rows.length !== body.rows.length || rows.some((row, index) => row !== body.rows[index]))
    body.replaceChildren(...rows);
  byId('route-table').hidden = rows.length === 0;
}

/** The gateway searches, and sends one page, so the number of routes does not matter here. */
export async function loadRoutes(offset = page.offset) {
  const turn = ++asked;
  const found = await call(`api/routes?${new URLSearchParams({ q: byId('search').value, offset })}`);
  if (turn !== asked) return;
  page = found;
  const last = found.offset + found.rows.length;
  show(
    'routes-count',
    found.total === 0 ? 'No route found' : `${count(found.offset + 1)}–${count(last)} of ${count(found.total)}`,
  );
  byId('previous').hidden = byId('next').hidden = found.total <= found.size;
  byId('previous').disabled = found.offset === 0;
  byId('next').disabled = last >= found.total;
  showRows(found.rows);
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
