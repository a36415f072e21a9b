import { head, rawStatus } from '../support/edge.js';
import { startGateway } from '../support/gateway.js';
import { HTTP2, http2Client } from '../support/http2-client.js';
import { startUpstream } from '../support/net.js';
import { addRoute, usePlugin } from '../support/routes.js';

const UPGRADE = [
  'Connection: Upgrade',
  'Upgrade: websocket',
  'Sec-WebSocket-Version: 13',
  `Sec-WebSocket-Key: ${'A'.repeat(22)}==`,
];

describe('spring.webflux.base-path', () => {
  let gateway, upstream;
  beforeAll(async () => {
    upstream = await startUpstream('A', { respond: ({ url }, response) => response.end(url) });
    const settings = {
      ...HTTP2,
      'spring.webflux.base-path': 'gw/',
      'shenyu.health.paths': ['/gw/actuator/health', '/health_check'],
      'shenyu.exclude': { enabled: true, paths: ['/gw/excluded'] },
      'shenyu.fallback': { enabled: true, paths: ['/gw/fallback/hystrix'] },
    };
    gateway = await startGateway({ settings });
    await addRoute(gateway, '/**', upstream);
    await addRoute(gateway, '/**', upstream, {}, { pluginName: 'websocket' });
    await usePlugin(gateway, 'contextPath', '/gw/shop/**', { contextPath: '/gw/shop' });
    await usePlugin(
      gateway,
      'waf',
      '/gw/admin/**',
      { permission: 'reject', statusCode: '403' },
      { config: { model: 'black' } },
    );
  });
  beforeEach(() => void upstream.seen.splice(0));

  it('shows selectors, filters and upstreams the whole path, as ShenYu does', async () => {
    expect(await gateway.answer('/gw/api?a=1')).toBe('/gw/api?a=1');
    expect(await gateway.answer('/gw')).toBe('/gw');
    expect(await gateway.answer('/gw/shop/cart')).toBe('/cart');
    expect(await gateway.answer('/gw/excluded')).toBe('');
    expect((await http2Client(gateway.port).call('/gw/api')).text).toBe('/gw/api');
  });

  it.each([
    '/api',
    '/',
    '/gwa/api',
    '/gw;a/api',
    '//gw/api',
    '/gw%2Fapi',
    '/gw/../api',
    '/gw/%2e%2e/api',
    '/fallback/hystrix',
  ])('answers %s with an empty 404, over every protocol', async (path) => {
    expect(await gateway.sendRaw(path)).toMatchObject({ status: 404, text: '' });
    expect((await http2Client(gateway.port).call(path)).status).toBe(404);
    expect(await rawStatus(gateway.port, head(`GET ${path}`, ...UPGRADE))).toBe(404);
    expect(upstream.seen).toHaveLength(0);
  });

  it('lets a websocket handshake under it reach the upstream', async () => {
    await rawStatus(gateway.port, head('GET /gw/chat', ...UPGRADE));

    expect(upstream.seen).toMatchObject([{ url: '/gw/chat', headers: { upgrade: 'websocket' } }]);
  });

  it.each([
    ['/gw/admin/x', 403],
    ['/%67w/admin/x', 403],
    ['/a/../gw/admin/x', 403],
    ['/gw//admin/x', 403],
    ['/gw/admin;a/x', 403],
    ['/gw/..;/api', 400],
    ['/gw/..%2Fapi', 400],
  ])('lets %s neither past a guard nor out of the base path', async (path, status) => {
    expect((await gateway.sendRaw(path)).status).toBe(status);
    expect(upstream.seen).toHaveLength(0);
  });

  it.each(['/gw', ''])("serves the gateway's own endpoints under %p", async (prefix) => {
    for (const path of ['/actuator/health/readiness', '/health_check', '/yugate/console']) {
      await gateway.http.get(prefix + path).expect(200);
    }
    for (const path of ['/yugate/status', '/actuator/plugins', '/shenyu/plugin/findByName?name=divide']) {
      await gateway.keyed(prefix + path).expect(200);
      await gateway.http.get(prefix + path).expect(403);
    }
    expect(upstream.seen).toHaveLength(0);
  });

  it('serves a listed fallback endpoint', async () => {
    expect(await gateway.answer('/gw/fallback/hystrix')).toBe(429);
  });

  it.each(['/gw/fallback/sentinel', '/fallback/resilience4j'])('lets a plugin answer with %s', async (redirectURI) => {
    const path = `/gw/to${redirectURI}`;
    await usePlugin(gateway, 'redirect', path, { redirectURI });

    expect(await gateway.answer(path)).toBe(429);
  });

  it('is named by explain', async () => {
    const { body } = await gateway.keyed('/gw/yugate/explain', { target: '/api' }).expect(200);

    expect(body).toMatchObject({ steps: [{ name: 'base-path' }], outcome: { status: 404 } });
  });
});
