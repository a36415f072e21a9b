// CONSOLE_SCREENSHOTS names a folder for pictures of the page; docs/images/console.png is broken-desktop-light.png.
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { KEY, startGateway } from '../support/gateway.js';
import { LOOPBACK, startUpstream, until, unusedPort } from '../support/net.js';
import { reservePort } from '../support/ports.js';
import { keepSending, startBrowser } from './support/browser.js';

const INSTALL_TIMEOUT_MS = 10 * 60_000;
const FOLDER = process.env.CONSOLE_SCREENSHOTS;
const SCREENS = { desktop: { width: 1280, height: 800 }, phone: { width: 390, height: 844 } };

const routesText = (shop, spare, billing) => `routes:
  - name: shop
    path: /shop/**
    upstreams: [${shop}, ${spare}]
    plugins: { contextPath: { contextPath: /shop } }
  - name: search
    path: [/search, /suggest]
    methods: GET
    upstreams: ${shop}
  - name: billing
    path: /billing/**
    upstreams: ${billing}
  - name: reports
    path: /reports/**
    upstreams: ${shop}
    plugins: { keyAuth: { keyName: x-api-key, key: not-shown } }
  - name: partners
    path: /v2/**
    host: partners.example.com
    headers: { x-tier: gold }
    upstreams: ${shop}
`;

/** The elements that stick out of the screen, or that would scroll sideways. */
function tooWide() {
  const sticksOut = (node) => node.getBoundingClientRect().right > document.documentElement.clientWidth + 0.5;
  const scrolls = (node) => getComputedStyle(node).overflowX === 'auto' && node.scrollWidth > node.clientWidth;
  return [...document.querySelectorAll('html, body *:not(input, textarea)')]
    .filter((node) => sticksOut(node) || scrolls(node) || (node.matches('html') && node.scrollWidth > node.clientWidth))
    .map((node) => node.outerHTML.slice(0, 80));
}

describe('what the console shows at a glance, on a desktop and a phone, in light and dark', () => {
  let browser;

  beforeAll(async () => {
    browser = await startBrowser();
  }, INSTALL_TIMEOUT_MS);

  async function open(url) {
    const page = await browser.newPage({ viewport: SCREENS.desktop });
    const errors = [];
    page.on('pageerror', (error) => errors.push(error.message));
    const folder = url.slice(0, url.indexOf('/console'));
    page.on('request', (request) => request.url().startsWith(folder) || errors.push(request.url()));
    await page.goto(url);
    await page.getByLabel('Local key').fill(KEY);
    await page.getByRole('button', { name: 'Open' }).click();
    const shows = (selector, pattern) =>
      until(async () => expect(await page.innerText(selector)).toMatch(pattern), 60_000);
    async function explain(path) {
      await page.getByLabel('Path and query').fill(path);
      await page.getByRole('button', { name: 'Explain' }).click();
    }
    async function fitsEveryScreen(name) {
      const backgrounds = new Set();
      for (const [screen, viewport] of Object.entries(SCREENS)) {
        for (const colorScheme of ['light', 'dark']) {
          await page.setViewportSize(viewport);
          await page.emulateMedia({ colorScheme });
          expect(await page.evaluate(tooWide)).toStrictEqual([]);
          backgrounds.add(await page.evaluate(() => getComputedStyle(document.body).backgroundColor));
          if (FOLDER)
            await page.screenshot({ path: join(FOLDER, `${name}-${screen}-${colorScheme}.png`), fullPage: true });
        }
      }
      expect([backgrounds.size, errors]).toStrictEqual([2, []]);
      await page.close();
    }
    return { page, shows, explain, fitsEveryScreen };
  }

  it('a gateway with no routes, on the management port and with a slash at the end of the address', async () => {
    const port = await reservePort();
    await startGateway({ settings: { 'management.server.port': port, 'management.server.address': LOOPBACK } });
    const { shows, fitsEveryScreen } = await open(`http://${LOOPBACK}:${port}/yugate/console/`);
    await shows('#verdict', /^No routes yet/);
    await fitsEveryScreen('empty');
  });

  it('a healthy gateway, under a base path', async () => {
    const upstreams = await Promise.all([1, 2, 3].map(() => startUpstream()));
    const gateway = await startGateway({
      routes: routesText(...upstreams.map(({ url }) => url)).replaceAll(/(?<=[ [])\/(?=\w)/g, '/gw/'),
      settings: { 'spring.webflux.base-path': '/gw', 'shenyu.upstreamCheck.enabled': true },
    });
    keepSending(gateway, () => ['/gw/shop/1', '/gw/shop/2', '/gw/search']);
    const { shows, explain, fitsEveryScreen } = await open(`${gateway.url}/gw/yugate/console`);
    await shows('#verdict', /^No problems\s+5 routes/);
    await shows('#route-rows tr', /^shop\s+line 2\s+\/gw\/shop\/\*\*\s+contextPath[^]+up[^]+none\s+[\d.]+K? p50/);
    await explain('/gw/shop/1');
    await shows('#explanation', /Proxied to one of 2/);
    await fitsEveryScreen('healthy');
  });

  it('a broken gateway', async () => {
    const respond = ({ url }, response) => response.writeHead(url.startsWith('/suggest') ? 500 : 200).end();
    const [shop, spare] = [await startUpstream('A', { respond }), await startUpstream()];
    const billing = `http://127.0.0.1:${await unusedPort()}`;
    const gateway = await startGateway({
      routes: routesText(shop.url, spare.url, billing),
      settings: { 'yugate.errors.status': 'http', 'shenyu.upstreamCheck': { enabled: true, interval: 500 } },
    });
    const good = () => Array(10 + Math.round(4 * Math.sin(Date.now() / 6000))).fill('/shop/1');
    keepSending(gateway, () => [...good(), '/search', '/search', '/suggest', '/billing/invoices', '/reports/1']);
    await gateway.http.get('/wp-login.php');
    const { page, shows, explain, fitsEveryScreen } = await open(`${gateway.url}/yugate/console`);
    spare.stop();

    await shows('#verdict', /^3 problems\s+route billing no live upstream\s+.+ECONNREFUSED[^]+route search failing/);
    await shows('#route-rows tr', /^billing no live upstream[^]+down[^]+100% 5xx/);
    await shows('#error-counts', /503 × \d+\s+from the gateway, code -119/);
    await shows('#latest-errors', /503\s+billing\s+GET \/billing\/invoices\s+The route has no live upstream/);
    await explain('/billing/invoices');
    await shows('#explanation', new RegExp(`${billing} down: its probe failed`));

    await page.click('#route-rows summary');
    const before = await page.innerText('#route-rows');
    await until(async () => expect(await page.innerText('#route-rows')).not.toBe(before), 60_000);
    expect(await page.locator('#route-rows details[open]').count()).toBe(1);
    await page.click('#route-rows summary');
    if (FOLDER) await delay(25_000);
    await fitsEveryScreen('broken');
  });

  it('long names and markup stay text, and wrap', async () => {
    const name = `<img src=x>${'n'.repeat(150)}`;
    const path = `/${'p'.repeat(300)}`;
    const upstreams = { url: `http://127.0.0.1:${await unusedPort()}${path}`, enabled: false };
    const gateway = await startGateway({ routes: { routes: [{ name, path, upstreams }] } });
    await gateway.http.get(path);
    const { page, shows, explain, fitsEveryScreen } = await open(`${gateway.url}/yugate/console`);
    await explain(path);
    for (const panel of ['#verdict', '#latest-errors', '#route-rows', '#explanation'])
      await shows(panel, /<img src=x>n/);
    expect(await page.locator('main img').count()).toBe(0);
    await fitsEveryScreen('long');
  });
});
