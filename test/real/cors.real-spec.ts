import { under } from '../support/edge.js';
import { startGateway } from '../support/gateway.js';
import { startUpstream } from '../support/net.js';
import { addRoute } from '../support/routes.js';
import { startBrowser } from './support/browser.js';

const INSTALL_MS = 600_000;
const PUT = { method: 'PUT', headers: { 'x-app': '1' } };

function servePage(_, response) {
  response.setHeader('content-type', 'text/html').setHeader('set-cookie', 'user=ann').end('<p>');
}

function echoCookie({ url, headers }, response) {
  // A browser refuses this header if it comes twice.
  if (url === '/own') response.setHeader('access-control-allow-origin', headers.origin);
  response.setHeader('x-shown', '1').setHeader('x-hidden', '1').end(headers.cookie);
}

describe('CORS in Chromium', () => {
  let sites, upstream, gateway, starred, tab;

  /** What a script on `site` gets to see of its call to the gateway. */
  async function callFrom(site, path, options, { url } = gateway) {
    await tab.goto(site.url);
    const call = ([url, options]) =>
      fetch(url, { credentials: 'include', ...options }).then(
        async (response) => ({
          text: await response.text(),
          shown: response.headers.get('x-shown'),
          hidden: response.headers.get('x-hidden'),
        }),
        () => 'blocked',
      );
    return tab.evaluate(call, [url + path, options]);
  }

  beforeAll(async () => {
    const startSite = () => startUpstream('', { respond: servePage });
    sites = { friend: await startSite(), stranger: await startSite() };
    upstream = await startUpstream('A', { respond: echoCookie });
    gateway = await startGateway({
      settings: under('shenyu.cross', {
        enabled: true,
        allowedMethods: 'GET,PUT',
        allowedHeaders: 'x-app',
        allowedExpose: 'x-shown',
        'allowedOrigin.origins': [sites.friend.url],
      }),
    });
    await addRoute(gateway, '/**', upstream);
    starred = await startGateway({
      settings: under('shenyu.cross', {
        enabled: true,
        allowedHeaders: '*',
        allowedExpose: '*',
        'allowedOrigin.origins': [sites.friend.url],
      }),
    });
    await addRoute(starred, '/**', upstream);
    tab = await (await startBrowser()).newPage();
  }, INSTALL_MS);

  beforeEach(() => {
    upstream.seen.length = 0;
  });

  it.each([
    ['an allowed call has its cookie, and sees only the exposed header', '/a'],
    ['so does one whose upstream allows the origin too', '/own'],
  ])('%s', async (_, path) => {
    expect(await callFrom(sites.friend, path, PUT)).toStrictEqual({ text: 'user=ann', shown: '1', hidden: null });
    expect(upstream.seen.map(({ method, url }) => `${method} ${url}`)).toStrictEqual([`PUT ${path}`]);
  });

  it('with credentials, * allows any method and header, and exposes every header', async () => {
    // The path is the same, so the browser's copy of one preflight's answer must not block the next call.
    for (const options of [PUT, { method: 'DELETE' }, { method: 'PATCH', headers: { 'x-other': '1' } }]) {
      const seen = await callFrom(sites.friend, '/e', options, starred);
      expect(seen).toStrictEqual({ text: 'user=ann', shown: '1', hidden: '1' });
    }
    expect(await callFrom(sites.stranger, '/f', PUT, starred)).toBe('blocked');
    expect(upstream.seen.map(({ method }) => method)).toStrictEqual(['PUT', 'DELETE', 'PATCH']);
  });

  it.each([
    ['a method', 'friend', '/b', { method: 'DELETE' }],
    ['a header', 'friend', '/c', { headers: { 'x-other': '1' } }],
    ['an origin', 'stranger', '/d', PUT],
  ])('%s that is not allowed is blocked before it reaches the upstream', async (_, site, path, options) => {
    expect(await callFrom(sites[site], path, options)).toBe('blocked');
    expect(upstream.seen).toHaveLength(0);
  });
});
