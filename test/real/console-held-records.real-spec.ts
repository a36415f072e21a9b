import { KEY } from '../support/gateway.js';
import { startUpstream } from '../support/net.js';
import { startHttpAdmin } from '../support/sync/admin.js';
import { SETTINGS } from '../support/sync/publishers.js';
import { guard, PLUGINS, recordsIn, route } from '../support/sync/records.js';
import { startSyncedGateway } from '../support/sync/synced-gateway.js';
import { startBrowser } from './support/browser.js';

const INSTALL_TIMEOUT_MS = 10 * 60_000;

describe('the console in Chromium, while records that admin no longer has are served', () => {
  let browser;

  beforeAll(async () => {
    browser = await startBrowser();
  }, INSTALL_TIMEOUT_MS);

  async function openConsole() {
    const admin = await startHttpAdmin();
    const shop = route('shop', await startUpstream());
    const site = [...PLUGINS, ...shop, ...guard('deny', '/shop/admin')];
    for (const [group] of site) admin.set(group, recordsIn(site, group));
    const gateway = await startSyncedGateway(SETTINGS.http([admin.address]));
    await gateway.serves({ '/shop/admin': 403 });

    const page = await browser.newPage();
    await page.goto(`${gateway.url}/yugate/console`);
    await page.getByLabel('Local key').fill(KEY);
    await page.getByRole('button', { name: 'Open' }).click();
    const shows = (pattern) => gateway.eventually(async () => expect(await page.innerText('#sync')).toMatch(pattern));
    return { admin, shop, shows };
  }

  it('counts the guards that a refresh has left half removed', async () => {
    const { admin, shop, shows } = await openConsole();
    admin.set('RULE', recordsIn(shop, 'RULE'));
    await shows(/Guards kept through a stalled refresh: 1/);
  });

  it('says that admin came back without routes', async () => {
    const { admin, shows } = await openConsole();
    await admin.stop();
    for (const group of ['SELECTOR', 'RULE', 'DISCOVER_UPSTREAM']) admin.set(group, []);
    await admin.start();
    await shows(/came back without routes .+ Its old records are served/);
  });
});
