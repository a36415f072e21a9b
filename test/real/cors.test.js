import assert from 'node:assert/strict';
import { test } from 'node:test';
import { under } from '../support/edge.js';
import { startGateway } from '../support/gateway.js';
import { LOOPBACK, startUpstream } from '../support/net.js';
import { addRoute } from '../support/routes.js';
import { startBrowser } from './support/browser.js';

test('CORS in Chromium', async (t) => {
  const page = (_, response) =>
    response.setHeader('content-type', 'text/html').setHeader('set-cookie', 'user=ann').end('<p>');
  const [friend, stranger] = [
    await startUpstream(t, '', { respond: page }),
    await startUpstream(t, '', { respond: page }),
  ];
  const respond = ({ url, headers }, response) => {
    // A browser refuses this header if it comes twice.
    if (url === '/own') response.setHeader('access-control-allow-origin', headers.origin);
    response.setHeader('x-shown', '1').setHeader('x-hidden', '1').end(headers.cookie);
  };
  const upstream = await startUpstream(t, 'A', { respond });
  const cross = { enabled: true, allowedMethods: 'GET,PUT', allowedHeaders: 'x-app', allowedExpose: 'x-shown' };
  const gateway = await startGateway(t, {
    settings: under('shenyu.cross', { ...cross, 'allowedOrigin.origins': [friend.url] }),
  });
  await addRoute(gateway, '/**', upstream);
  const tab = await (await startBrowser(t)).newPage();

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
  assert.deepEqual(await callFrom(friend, '/a', put), ['user=ann', '1', null]);
  assert.deepEqual(await callFrom(friend, '/own', put), ['user=ann', '1', null]);
  assert.equal(await callFrom(friend, '/b', { method: 'DELETE' }), 'blocked');
  assert.equal(await callFrom(friend, '/c', { headers: { 'x-other': '1' } }), 'blocked');
  assert.equal(await callFrom(stranger, '/d', put), 'blocked');
  assert.deepEqual(
    upstream.seen.map(({ method, url }) => `${method} ${url}`),
    ['PUT /a', 'PUT /own'],
  );
});
