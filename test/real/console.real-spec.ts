import { KEY, startGateway } from '../support/gateway.js';
import { startUpstream, until } from '../support/net.js';
import { uri } from '../support/routes.js';
import { startSilentAdmin } from '../support/silent-admin.js';
import { keepSending, startBrowser } from './support/browser.js';

const SCRIPT = '<script>window.ran = 1</script>';
const IMAGE = '<img src=x onerror="window.ran = 1">';
const SECRET = 'hunter2-hunter2-hunter2-hunter2-hunter2';
const ROUTES = 10_000;
const INSTALL_TIMEOUT_MS = 10 * 60_000;

function routesFile(shop, gold, spare) {
  const numbered = (_, i) => ({ name: `tenant-${i}`, path: `/tenants/${i}/**`, upstreams: shop.url });
  return {
    plugins: { divide: 'external' },
    routes: [
      { name: 'shop', path: '/shop/**', upstreams: [shop.url, spare.url] },
      { name: 'shop-gold', path: '/shop/**', headers: { 'x-tier': 'gold' }, upstreams: gold.url },
      {
        name: 'reports',
        path: '/reports/**',
        upstreams: gold.url,
        plugins: { keyAuth: { keyName: 'k', key: SECRET } },
      },
      { name: SCRIPT, path: '/markup/**', headers: { 'x-note': IMAGE }, upstreams: shop.url },
      ...Array.from({ length: ROUTES - 4 }, numbered),
    ],
  };
}

// The tests are one visit, in order, to one page.
describe('the console in Chromium, with 10,000 routes', () => {
  const [errors, urls, bodies] = [[], [], []];
  let shop, gold, spare, gateway, page;

  const shows = (selector, pattern) =>
    until(async () => expect(await page.innerText(selector)).toMatch(pattern), 60_000);
  async function unlock(key) {
    await page.getByLabel('Local key').fill(key);
    await page.getByRole('button', { name: 'Open' }).click();
  }
  async function search(text, expected) {
    await page.getByLabel('Search routes').fill(text);
    await shows('#routes-count', expected);
  }
  async function explain(path, headers) {
    await page.getByLabel('Path and query').fill(path);
    await page.getByLabel('Headers, one a line').fill(headers);
    await page.getByRole('button', { name: 'Explain' }).click();
  }

  beforeAll(async () => {
    const browser = await startBrowser();
    const respond = ({ url }, response) => response.writeHead(url.endsWith('/broken') ? 502 : 200).end();
    [shop, gold, spare] = await Promise.all([1, 2, 3].map(() => startUpstream('A', { respond })));
    gateway = await startGateway({
      routes: routesFile(shop, gold, spare),
      settings: {
        'shenyu.sync.websocket.urls': (await startSilentAdmin()).syncUrl,
        'shenyu.selectorMatchCache.trie.enabled': true,
        'shenyu.upstreamCheck.enabled': true,
        'shenyu.upstreamCheck.interval': 500,
      },
    });
    spare.stop();
    const conditionList = [uri('/legacy/**'), uri('/legacy/(', 'regex')];
    const legacy = { name: 'legacy', pluginName: 'divide', type: 1, conditionList };
    await gateway.keyed('/shenyu/plugin/selector/saveOrUpdate', legacy);
    keepSending(gateway, () => ['/nowhere', '/reports/1', '/tenants/0/broken', '/tenants/1/a']);

    page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
    page.setDefaultTimeout(60_000);
    page.on('pageerror', (error) => errors.push(error.message));
    page.on('console', (entry) => {
      if (entry.type() === 'error' && !entry.text().includes('Failed to load')) errors.push(entry.text());
    });
    page.on('request', (request) => urls.push(request.url()));
    page.on('response', (response) => bodies.push(response.text().catch(() => '')));
  }, INSTALL_TIMEOUT_MS);

  it('asks for the key, and refuses a wrong one', async () => {
    await page.goto(`${gateway.url}/yugate/console`);
    await unlock('wrong');
    await shows('#unlock-error', /The key is not correct/);
    expect(await page.isHidden('#panels')).toBe(true);
    await unlock(KEY);
    await shows('#link-state', /live/);
  });

  it('draws one page of routes, and pages through the rest', async () => {
    await shows('#routes-count', /^1–20 of 10,00\d$/);
    expect(await page.evaluate(() => document.querySelectorAll('*').length)).toBeLessThan(2000);
    await page.getByRole('button', { name: 'Next' }).click();
    await shows('#routes-count', /^21–40 /);
    await search('tenant-9876', /^1–1 of 1$/);
    await shows('#route-rows', /\/tenants\/9876\/\*\*/);
    await search('no such thing', /No route found/);
  });

  it('shows sync, upstream health and rejected records', async () => {
    await shows('#sync', /websocket\s+connected[^]*routes file\s+loaded/);
    await shows('#upstreams', new RegExp(`^${spare.url}\\s+down`));
    await shows('#problems', /selector legacy \(local\)\s+rejected/);
  });

  it('markup in a name or a condition stays text', async () => {
    await search('<script>', /^1–1 of 1$/);
    expect((await page.innerText('#route-rows th p')).trim()).toBe(SCRIPT);
    await explain('/markup/1', 'x-note: <b>bold</b>');
    await shows('#explanation', /<script>window.ran = 1<\/script> lost: .*<img src=x/);
    expect(await page.locator('main script, main img').count()).toBe(0);
    expect(await page.evaluate(() => window.ran)).toBeUndefined();
  });

  it('secrets are masked', async () => {
    await search('keyAuth', /^1–1 of 1$/);
    await shows('#route-rows', /keyAuth/);
    await page.click('#route-rows summary');
    await shows('#route-rows', /"key":"\*{6}"/);
  });

  it('the explain form shows the winner, a near miss and the URL, or what is wrong', async () => {
    await explain('shop', '');
    await shows('#explanation', /must be a path/);
    await explain('/shop/1?color=red', 'x-tier: silver');
    await shows('#explanation', /shop-gold lost: header x-tier = gold/);
    await shows('#explanation', new RegExp(`${shop.url}/shop/1\\?color=red`));
    expect(shop.seen.filter(({ url }) => url.startsWith('/shop'))).toHaveLength(0);
  });

  it('the charts follow the traffic', async () => {
    await search('shop', /^1–2 of 2$/);
    await until(async () => {
      const figures = await page.locator('.figures b').allInnerTexts();
      expect(figures).toHaveLength(5);
      for (const figure of figures) expect(parseFloat(figure)).toBeGreaterThan(0);
    }, 60_000);
    expect(await page.locator('.chart .curve').count()).toBeGreaterThanOrEqual(5);
    await page.getByRole('button', { name: 'Pause' }).click();
    await shows('#link-state', /paused/);
    await page.getByRole('button', { name: 'Resume' }).click();
    await shows('#link-state', /live/);
  });

  it('fits a phone', async () => {
    await page.setViewportSize({ width: 390, height: 800 });
    await page.emulateMedia({ colorScheme: 'dark' });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
    expect((await page.locator('.steps > li > div').last().boundingBox()).width).toBeGreaterThan(250);
  });

  it('got no secret, called no other host, stored nothing and raised no error', async () => {
    expect((await Promise.all(bodies)).join()).not.toMatch(/hunter2/);
    expect(urls.filter((url) => !url.startsWith(`${gateway.url}/yugate/`) || url.includes(KEY))).toStrictEqual([]);
    const stored = await page.evaluate(() => [localStorage.length, sessionStorage.length, document.cookie]);
    expect(stored).toStrictEqual([0, 0, '']);
    expect(errors).toStrictEqual([]);
  });

  it('says so when the gateway is gone', async () => {
    await gateway.stop();
    await shows('#link-state', /does not answer/);
  });
});
