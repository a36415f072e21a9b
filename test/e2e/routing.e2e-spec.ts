import { head } from '../support/edge.js';
import { startGateway } from '../support/gateway.js';
import { LOOPBACK, rawClient, startUpstream, until, unusedPort } from '../support/net.js';
import { addRoute, clearRoutes, uri, usePlugin } from '../support/routes.js';

const NO_SELECTOR = -107;
const on = (paramType, operator, paramValue, paramName = '') => ({ paramType, operator, paramName, paramValue });

describe('conditions and paths', () => {
  let gateway, upstream;

  beforeAll(async () => {
    gateway = await startGateway();
  });

  beforeEach(async () => {
    await clearRoutes(gateway).expect(200);
    upstream = await startUpstream();
  });

  describe('every paramType and operator', () => {
    const send = ({ method = 'get', query = '', headers = {} }) => gateway.http[method](`/c${query}`).set(headers);

    // Each row has a condition, a request that meets it and one that does not.
    it.each([
      [on('header', '=', ' gold ', 'X-Tier'), { headers: { 'x-tier': 'gold' } }, { headers: { 'x-tier': 'Gold' } }],
      [on('header', 'exclude', 'bot', 'ua'), { headers: { ua: 'person' } }, {}],
      [on('query', 'startsWith', 'a b', 'q'), { query: '?q=a+b%21&q=x' }, { query: '?q=x&q=a+b' }],
      [on('query', 'isBlank', '', 'q'), { query: '?q=+' }, { query: '?q=1' }],
      [
        on('query', 'TimeBefore', '2020-01-01 00:00:00', 'at'),
        { query: '?at=2019-12-31+23:59:59' },
        { query: '?at=2020-01-01+00:00:00' },
      ],
      [on('query', 'contains', '水', 'q'), { query: '?q=%E6%B0%B4' }, { query: '?q=x' }],
      [on('cookie', 'endsWith', '7', 'id'), { headers: { cookie: 'a=1; id="17"' } }, { headers: { cookie: 'xid=7' } }],
      [
        on('ip', 'regex', '203\\.0\\.113\\.\\d+'),
        { headers: { 'x-forwarded-for': '203.0.113.9, 10.0.0.1' } },
        { headers: { 'x-forwarded-for': '203.0.113.9, 198.51.100.1' } },
      ],
      [on('host', 'match', '127.0.0'), {}, { headers: { 'x-forwarded-for': '198.51.100.1' } }],
      [on('domain', 'equals', 'shop.test'), { headers: { host: 'shop.test:81' } }, {}],
      [on('req_method', '=', 'GET'), {}, { method: 'put' }],
      [on('post', '=', 'PUT', 'httpMethod'), { method: 'put' }, {}],
      [on('header', 'TimeAfter', '2020-01-01 00:00:00', 'at'), { headers: { at: '2021-01-01 00:00:00' } }, {}],
    ])('%j', async (condition, meeting, missing) => {
      await addRoute(gateway, [uri('/c'), condition], upstream);

      await send(meeting).expect(200, 'A');
      expect((await send(missing)).body.code).toBe(NO_SELECTOR);
      expect(upstream.seen.map(({ url }) => url)).toStrictEqual([`/c${meeting.query ?? ''}`]);
    });
  });

  it("a regex that runs too long is that request's error", async () => {
    await addRoute(gateway, [uri('/slow/**'), on('query', 'regex', '(?=a)(a+)+b', 'q')], upstream);

    expect(await gateway.answer(`/slow?q=${'a'.repeat(200)}`)).toBe(500);
    await gateway.http.get('/slow?q=aab').expect(200, 'A');
  });

  describe('contextPath lets no spelling past a guard', () => {
    beforeEach(async () => {
      await addRoute(gateway, [uri('/shop', 'contains')], upstream);
      await usePlugin(gateway, 'contextPath', [uri('/shop', 'contains')], { contextPath: '/shop' });
      await usePlugin(gateway, 'waf', '/shop/admin/**', { permission: 'reject', statusCode: 403 });
    });

    it.each([
      '/shop//admin',
      '//shop/admin',
      '/shop;x/admin',
      '/shop/%61dmin',
      '/shop/admin;x',
      '/shop%2Fadmin',
      '/shop/x/../admin',
      '/shop/admin%2Fx',
      '/shopadmin',
    ])('%s is refused', async (path) => {
      const { status } = await gateway.sendRaw(path);

      expect([400, 403]).toContain(status);
      expect(upstream.seen).toHaveLength(0);
    });

    it('a path that is not guarded passes', async () => {
      await gateway.http.get('/shop').expect(200, 'A');

      expect(upstream.seen.map(({ url }) => url)).toStrictEqual(['/']);
    });
  });

  it.each([
    ['old', '/old/items'],
    ['new', '/new/v2/items'],
  ])('a route written for the %s release works after addPrefix', async (name, path) => {
    await addRoute(gateway, path, upstream);
    await usePlugin(gateway, 'contextPath', `/${name}/**`, { contextPath: `/${name}`, addPrefix: '/v2' });

    await gateway.http.get(`/${name}/items`).expect(200, 'A');
    expect(upstream.seen[0].url).toBe('/v2/items');
  });

  it('rewriteContextPath moves a request to another selector', async () => {
    await addRoute(gateway, '/to/**', upstream);
    await usePlugin(gateway, 'contextPath', '/from/**', { contextPath: '/from', rewriteContextPath: '/to' });

    await gateway.http.get('/from/x').expect(200, 'A');
  });

  it.each([
    ['a target in absolute form is routed by its path', 'http://shop.test/abs', /^HTTP\/1.1 200[^]*A$/],
    ['an asterisk for a target is answered by the gateway itself', '*', /^HTTP\/1.1 200[^]*Content-Length: 0/],
    ['a malformed target is refused', '/abs%', /^HTTP\/1.1 400/],
  ])('%s', async (_, target, reply) => {
    await addRoute(gateway, [uri('/abs'), on('domain', '=', 'shop.test')], upstream);

    const client = rawClient(gateway.port, head(`OPTIONS ${target}`));

    await until(() => expect(client.text).toMatch(reply));
  });
});

describe('statuses, forwarded headers, repeats and plugin switches follow their settings', () => {
  let gateway, upstream;

  beforeAll(async () => {
    gateway = await startGateway({
      settings: {
        'yugate.errors.status': 'http',
        'yugate.forwardedHeaders': true,
        'yugate.trustedProxies': '127.0.0.2',
        'shenyu.duplicate-response-header': { headers: ['x-twice'], strategy: 'RETAIN_LAST' },
        'shenyu.plugins.context-path.enabled': false,
      },
    });
    const respond = ({ url }, response) => url !== '/ok/never' && response.setHeader('x-twice', ['1', '2']).end();
    upstream = await startUpstream('A', { respond });
    await addRoute(gateway, '/ok/**', upstream, { requestMaxSize: 1 });
    await addRoute(gateway, '/ok/never', upstream, { timeout: 100 }, { selector: { sort: 1 } });
    await addRoute(gateway, '/dead', { address: `${LOOPBACK}:${await unusedPort()}` });
    await addRoute(gateway, '/none', []);
    await usePlugin(gateway, 'contextPath', '/ok/**', { contextPath: '/ok' });
  });

  it.each([
    { fault: 'no selector', path: '/x', status: 404, code: NO_SELECTOR },
    { fault: 'no upstream', path: '/none', status: 503, code: -119 },
    { fault: 'a dead upstream', path: '/dead', status: 502, code: 500 },
    { fault: 'a timeout', path: '/ok/never', status: 504, code: 408 },
  ])('$fault is status $status with code $code', async ({ path, status, code }) => {
    const { body } = await gateway.http.get(path).expect(status);

    expect(body.code).toBe(code);
  });

  it('a body that is too large is status 413 with code 413', async () => {
    const { body } = await gateway.http.post('/ok').send('ab').expect(413);

    expect(body.code).toBe(413);
  });

  it.each([
    { peer: 'a stranger', localAddress: '127.0.0.1', chain: '127.0.0.1', proto: 'http' },
    { peer: 'a trusted proxy', localAddress: '127.0.0.2', chain: '203.0.113.9, 127.0.0.2', proto: 'https' },
  ])('a request from $peer is forwarded for $chain', async ({ localAddress, chain, proto }) => {
    const claims = 'X-Forwarded-For: 203.0.113.9\r\nX-Forwarded-Proto: https';
    const request = `GET /ok/1 HTTP/1.1\r\nHost: shop.test\r\n${claims}\r\n\r\n`;

    const client = rawClient(gateway.port, request, { localAddress });

    await until(() => expect(client.text.match(/x-twice: \d/g)).toStrictEqual(['x-twice: 2']));
    const { url, headers } = upstream.seen.at(-1);
    expect(url).toBe('/ok/1');
    expect(headers).toMatchObject({
      'x-forwarded-for': chain,
      'x-forwarded-proto': proto,
      'x-forwarded-host': 'shop.test',
    });
  });
});
