import { startGateway } from '../support/gateway.js';
import { rawClient, startUpstream, until, unusedPort } from '../support/net.js';
import { addRoute, uri, usePlugin } from '../support/routes.js';

const on = (paramType, operator, paramValue, paramName = '') => ({ paramType, operator, paramName, paramValue });

test('conditions and paths', async () => {
  const gateway = await startGateway();
  const upstream = await startUpstream();

  await t.test('every paramType and operator', async () => {
    // A condition, then a request that meets it and one that does not, each as a query and headers.
    const cases = [
      [on('header', '=', ' gold ', 'X-Tier'), ['', { 'x-tier': 'gold' }], ['', { 'x-tier': 'Gold' }]],
      [on('header', 'exclude', 'bot', 'ua'), ['', { ua: 'person' }], ['', {}]],
      [on('query', 'startsWith', 'a b', 'q'), ['?q=a+b%21&q=x'], ['?q=x&q=a+b']],
      [on('query', 'isBlank', '', 'q'), ['?q=+'], ['?q=1']],
      [
        on('query', 'TimeBefore', '2020-01-01 00:00:00', 'at'),
        ['?at=2019-12-31+23:59:59'],
        ['?at=2020-01-01+00:00:00'],
      ],
      [on('query', 'contains', '水', 'q'), ['?q=%E6%B0%B4'], ['?q=x']],
      [on('cookie', 'endsWith', '7', 'id'), ['', { cookie: 'a=1; id="17"' }], ['', { cookie: 'xid=7' }]],
      [
        on('ip', 'regex', '203\\.0\\.113\\.\\d+'),
        ['', { 'x-forwarded-for': '203.0.113.9, 10.0.0.1' }],
        ['', { 'x-forwarded-for': '203.0.113.9, 198.51.100.1' }],
      ],
      [on('host', 'match', '127.0.0'), [''], ['', { 'x-forwarded-for': '198.51.100.1' }]],
      [on('domain', 'equals', 'shop.test'), ['', { host: 'shop.test:81' }], ['']],
      [on('req_method', '=', 'GET'), [''], ['', {}, 'PUT']],
      [on('post', '=', 'PUT', 'httpMethod'), ['', {}, 'PUT'], ['']],
      [on('header', 'TimeAfter', '2020-01-01 00:00:00', 'at'), ['', { at: '2021-01-01 00:00:00' }], ['']],
    ];
    for (const [n, [condition, ...requests]] of cases.entries()) {
      await addRoute(gateway, [uri(`/c${n}`), condition], upstream);
      const answers = requests.map(([query, headers, method]) => gateway.answer(`/c${n}${query}`, { headers, method }));
      expect(await Promise.all(answers), JSON.stringify(condition)).toStrictEqual(['A', -107]);
    }
  });

  await t.test("a regex that runs too long is that request's error", async () => {
    await addRoute(gateway, [uri('/slow/**'), on('query', 'regex', '(?=a)(a+)+b', 'q')], upstream);
    expect(await gateway.answer(`/slow?q=${'a'.repeat(200)}`)).toBe(500);
    expect(await gateway.answer('/slow?q=aab')).toBe('A');
  });

  await t.test('contextPath lets no spelling past a guard', async () => {
    await addRoute(gateway, [uri('/shop', 'contains')], upstream);
    await usePlugin(gateway, 'contextPath', [uri('/shop', 'contains')], { contextPath: '/shop' });
    await usePlugin(gateway, 'waf', '/shop/admin/**', { permission: 'reject', statusCode: 403 });
    const spellings = [
      '/shop//admin',
      '//shop/admin',
      '/shop;x/admin',
      '/shop/%61dmin',
      '/shop/admin;x',
      '/shop%2Fadmin',
      '/shop/x/../admin',
      '/shop/admin%2Fx',
      '/shopadmin',
    ];
    const before = upstream.seen.length;
    for (const path of spellings) expect([400, 403], path).toContain((await gateway.send(path)).status);
    expect(await gateway.answer('/shop')).toBe('A');
    expect(upstream.seen.slice(before).map(({ url }) => url)).toStrictEqual(['/']);
  });

  await t.test('routes written for either release work after addPrefix', async () => {
    for (const [name, path] of [
      ['old', '/old/items'],
      ['new', '/new/v2/items'],
    ]) {
      await addRoute(gateway, path, upstream);
      await usePlugin(gateway, 'contextPath', `/${name}/**`, { contextPath: `/${name}`, addPrefix: '/v2' });
      expect([await gateway.answer(`/${name}/items`), upstream.seen.at(-1).url]).toStrictEqual(['A', '/v2/items']);
    }
  });

  await t.test('rewriteContextPath moves a request to another selector', async () => {
    await addRoute(gateway, '/to/**', await startUpstream('B'));
    await usePlugin(gateway, 'contextPath', '/from/**', { contextPath: '/from', rewriteContextPath: '/to' });
    expect(await gateway.answer('/from/x')).toBe('B');
  });

  await t.test('a target in absolute form is routed by its path, and a malformed one refused', async () => {
    await addRoute(gateway, [uri('/abs'), on('domain', '=', 'shop.test')], upstream);
    const expected = {
      'http://shop.test/abs': /^HTTP\/1.1 200[^]*A$/,
      '*': /^HTTP\/1.1 400/,
      '/abs%': /^HTTP\/1.1 400/,
    };
    for (const [target, reply] of Object.entries(expected)) {
      const client = rawClient(gateway.port, `OPTIONS ${target} HTTP/1.1\r\nHost: x\r\n\r\n`);
      await until(() => expect(client.text).toMatch(reply));
    }
  });
});

test('statuses, forwarded headers, repeats and plugin switches follow their settings', async () => {
  const gateway = await startGateway({
    settings: {
      'yugate.errors.status': 'http',
      'yugate.forwardedHeaders': true,
      'yugate.trustedProxies': '127.0.0.2',
      'shenyu.duplicate-response-header': { headers: ['x-twice'], strategy: 'RETAIN_LAST' },
      'shenyu.plugins.context-path.enabled': false,
    },
  });
  const respond = ({ url }, response) => url !== '/ok/never' && response.setHeader('x-twice', ['1', '2']).end();
  const upstream = await startUpstream('A', { respond });
  await addRoute(gateway, '/ok/**', upstream, { requestMaxSize: 1 });
  await addRoute(gateway, '/ok/never', upstream, { timeout: 100 }, { selector: { sort: 1 } });
  await addRoute(gateway, '/dead', { address: `127.0.0.1:${await unusedPort()}` });
  await addRoute(gateway, '/none', []);
  await usePlugin(gateway, 'contextPath', '/ok/**', { contextPath: '/ok' });

  const outcome = async (...args) => gateway.send(...args).then(({ status, json }) => [status, json.code]);
  const outcomes = await Promise.all([
    outcome('/x'),
    outcome('/none'),
    outcome('/dead'),
    outcome('/ok/never'),
    outcome('/ok', { body: 'ab' }),
  ]);
  expect(outcomes).toStrictEqual([
    [404, -107],
    [503, -119],
    [502, 500],
    [504, 408],
    [413, 413],
  ]);

  const claims = 'X-Forwarded-For: 203.0.113.9\r\nX-Forwarded-Proto: https';
  for (const [localAddress, expected] of [
    ['127.0.0.1', ['127.0.0.1', 'http']],
    ['127.0.0.2', ['203.0.113.9, 127.0.0.2', 'https']],
  ]) {
    const client = rawClient(gateway.port, `GET /ok/1 HTTP/1.1\r\nHost: shop.test\r\n${claims}\r\n\r\n`, {
      localAddress,
    });
    await until(() => expect(client.text.match(/x-twice: \d/g)).toStrictEqual(['x-twice: 2']));
    const { url, headers } = upstream.seen.at(-1);
    expect([url, ...['for', 'proto', 'host'].map((name) => headers[`x-forwarded-${name}`])]).toStrictEqual([
      '/ok/1',
      ...expected,
      'shop.test',
    ]);
  }
});
