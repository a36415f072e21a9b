import { call, Refused, useKey } from './api.js';
import { badge, byId, show } from './dom.js';
import { watchExplain } from './explain.js';
import { showOverview } from './overview.js';
import { loadRoutes, watchRoutes } from './routes.js';

const REFRESH_MS = 2000;

let paused = false;

/** A reload forgets the key and everything that it fetched. */
const lock = () => location.reload();

function showFailure(error) {
  if (error instanceof Refused) lock();
  else show('link-state', badge('bad', `${error.message} What you see is old.`));
}

async function refresh() {
  const overview = await call('api/overview');
  if (paused) return;
  showOverview(overview);
  await loadRoutes();
  if (!paused) show('link-state', badge('good', 'live'));
}

async function keepFresh() {
  if (!paused && !document.hidden) await refresh().catch(showFailure);
  setTimeout(keepFresh, REFRESH_MS);
}

byId('unlock').addEventListener('submit', async (event) => {
  event.preventDefault();
  useKey(byId('key').value);
  try {
    await refresh();
  } catch (error) {
    return show('unlock-error', error.message);
  }
  if (byId('unlock').hidden) return;
  byId('key').value = '';
  byId('unlock').hidden = true;
  for (const node of document.querySelectorAll('[data-unlocked]')) node.hidden = false;
  document.querySelector('nav a').focus();
  setTimeout(keepFresh, REFRESH_MS);
});

byId('pause').addEventListener('click', () => {
  paused = !paused;
  show('pause', paused ? 'Resume' : 'Pause');
  show('link-state', badge('plain', paused ? 'paused' : 'resuming'));
});
byId('lock').addEventListener('click', lock);
watchRoutes(showFailure);
watchExplain();
