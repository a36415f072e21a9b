import { under } from '../support/edge.js';
import { startGateway } from '../support/gateway.js';
import { LOOPBACK, startUpstream } from '../support/net.js';
import { addRoute } from '../support/routes.js';
import { startBrowser } from './support/browser.js';

test('CORS in Chromium', async () => {
  const page = (_, response) =>
    response.setHeader('content-type', 'text/html').setHeader('set-cookie', 'user=ann').end('<p>');
  const [friend, stranger] = [await startUpstream('', { respond: page }), await startUpstream('', { respond: page })];
  const respond = ({ url, headers }, response) => {
    // A browser refuses this header if it comes twice.
    if (url === '/own') response.setHeader('access-control-allow-origin', headers.origin);
    response.setHeader('x-shown', '1').setHeader('x-hidden', '1').end(headers.cookie);
  };
  const upstream = await startUpstream('A', { respond });
  const cross = { enabled: true, allowedMethods: 'GET,PUT', allowedHeaders: 'x-app', allowedExpose: 'x-shown' };
  const gateway = await startGateway({
    settings: under('shenyu.cross', { ...cross, 'allowedOrigin.origins': [friend.url] }),
  });
  await addRoute(gateway, '/**', upstream);
  const tab = await (await startBrowser()).newPage();

  async function callFrom(site, path, options) {
    await tab.goto(site.url);
    const call = ([url, options]) =>
      fetch(url, { credentials: 'include', ...options }).then(
        async (response) => [await response.text(), response.headers.get('x-shown'), response.headers.get('x-hidden')],
        () => 'blocked',
      );
    return tab.evaluate(call, [`http://${LOOPBACK}:${gateway.port}${path}`, options]);
  }

  const put = { method: 'PUT', headers: { 'x-app': '1' } };
  expect(await callFrom(friend, '/a', put)).toStrictEqual(['user=ann', '1', null]);
  expect(await callFrom(friend, '/own', put)).toStrictEqual(['user=ann', '1', null]);
  expect(await callFrom(friend, '/b', { method: 'DELETE' })).toBe('blocked');
  expect(await callFrom(friend, '/c', { headers: { 'x-other': '1' } })).toBe('blocked');
  expect(await callFrom(stranger, '/d', put)).toBe('blocked');
  expect(upstream.seen.map(({ method, url }) => `${method} ${url}`)).toStrictEqual(['PUT /a', 'PUT /own']);
});
