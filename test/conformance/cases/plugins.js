import { setTimeout as delay } from 'node:timers/promises';
import { until } from '../../support/net.js';
import { signJwt, signV1, signV2 } from '../../support/signing.js';
import { expectError, uri, when } from '../kit.js';

const SECRET = 'a-test-secret-of-at-least-thirty-two-bytes';
const FORBIDDEN = ' You are forbidden to visit';
const base64url = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
const nowSeconds = () => Math.floor(Date.now() / 1000);
const replyJson = (json) => (_request, response) =>
  response.setHeader('content-type', 'application/json').end(JSON.stringify(json));
const jwt = (claims, secret = SECRET) => signJwt(claims, { secret });

/** A case with upstream A behind `/api/**` and one plugin in front of it. */
const using = (plugin, name, handle, run, { config, sort, respond, ...extra } = {}) => ({
  name: `${plugin}: ${name}`,
  ...extra,
  async run(scene) {
    const a = await scene.api(respond);
    await scene.apply(plugin, '/api/**', handle, { config, sort });
    await run(scene, a);
  },
});

const rewrite = (regex, replace, path, expected, extra) =>
  using(
    'rewrite',
    `${regex} to ${replace}`,
    { regex, replace },
    async (scene, a) => {
      await scene.http.get(path);
      expect(a.last()?.url).toBe(expected);
    },
    extra,
  );

const addApp = (scene, app = {}) =>
  scene.local('/auth/saveOrUpdate', { appKey: 'K1', appSecret: 'S1', enabled: true, open: false, ...app });
const NO_EDITS = { header: {}, parameter: {}, cookie: {} };

export default [
  rewrite('/api/old/(.*)', '/new/$1', '/api/old/a/b?x=1', '/new/a/b?x=1'),
  rewrite('o', '0', '/api/foo', '/api/f00'),
  rewrite('/api/{id}', '/items/{id}', '/api/123', '/items/123', { differs: 'ShenYu loses the first character' }),

  using('redirect', 'sends Location as given', { redirectURI: 'https://shop.test/new' }, async (scene, a) => {
    const { status, headers } = await scene.http.get('/api/x?y=1');
    expect([status, headers.location, a.seen.length]).toStrictEqual([302, 'https://shop.test/new', 0]);
  }),
  using('redirect', 'with its own status', { redirectURI: 'https://shop.test/', httpStatusCode: 308 }, (scene) =>
    scene.http.get('/api/x').expect(308),
  ),

  using(
    'request',
    'edits headers, query and cookies',
    {
      header: {
        addHeaders: { 'x-add': '1' },
        setHeaders: { 'x-set': 'new' },
        replaceHeaderKeys: { 'x-old': 'x-new' },
        removeHeaderKeys: ['x-gone'],
      },
      parameter: {
        addParameters: { add: '1' },
        setParameters: { set: 'new' },
        replaceParameterKeys: { old: 'new' },
        removeParameterKeys: ['gone'],
      },
      cookie: {
        addCookies: { add: '1' },
        setCookies: { set: 'new' },
        replaceCookieKeys: { old: 'new' },
        removeCookieKeys: ['gone'],
      },
    },
    async (scene, a) => {
      await scene.http
        .get('/api/x?set=a&old=b&gone=c&keep=d')
        .set({ 'x-set': 'a', 'x-old': 'b', 'x-gone': 'c', cookie: 'set=a; old=b; gone=c; keep=d' });
      const { headers, url } = a.last();
      expect(['x-add', 'x-set', 'x-new', 'x-old', 'x-gone'].map((name) => headers[name])).toStrictEqual([
        '1',
        'new',
        'b',
        undefined,
        undefined,
      ]);
      const expected = ['add=1', 'keep=d', 'new=b', 'set=new'];
      expect([url.split('?')[1].split('&').sort(), headers.cookie.split('; ').sort()]).toStrictEqual([
        expected,
        expected,
      ]);
    },
  ),
  using(
    'request',
    'preserveHost',
    { ...NO_EDITS, header: { addHeaders: { 'x-a': '1' } }, preserveHost: true },
    async (scene, a) => {
      await scene.http.get('/api/x').set('host', 'shop.test');
      expect(a.last().headers.host).toBe('shop.test');
    },
  ),
  using(
    'request',
    'a missing group is empty',
    { parameter: { addParameters: { a: '1' } } },
    async (scene, a) => {
      await scene.http.get('/api/x');
      expect(a.last()?.url).toBe('/api/x?a=1');
    },
    { differs: 'ShenYu answers 500' },
  ),

  using(
    'modifyResponse',
    'edits status, headers and JSON',
    {
      statusCode: 201,
      addHeaders: { 'x-add': '1' },
      addBodyKeys: [{ path: '$.user', key: 'role', value: 'guest' }],
      replaceBodyKeys: [{ path: '$', key: 'old', value: 'new' }],
      removeBodyKeys: ['$.user.password'],
    },
    async (scene) => {
      const { status, headers, body } = await scene.http.get('/api/x');
      expect([status, headers['x-add'], body]).toStrictEqual([201, '1', { user: { id: 1, role: 'guest' }, new: true }]);
    },
    { respond: replyJson({ user: { id: 1, password: 'x' }, old: true }) },
  ),
  using(
    'modifyResponse',
    'keeps long numbers digit for digit',
    { removeBodyKeys: ['$.x'] },
    async (scene) => {
      expect((await scene.http.get('/api/x')).text).toBe('{"id":1869001234567890945}');
    },
    {
      respond: (_request, response) =>
        response.setHeader('content-type', 'application/json').end('{"id":1869001234567890945,"x":1}'),
    },
  ),
  using(
    'modifyResponse',
    'header edits leave a page alone',
    { addHeaders: { 'x-add': '1' } },
    async (scene) => {
      const { text, headers } = await scene.http.get('/api/x');
      expect([text, headers['x-add']]).toStrictEqual(['<p>a, b: "c"</p>\n', '1']);
    },
    {
      differs: 'ShenYu parses it as JSON',
      respond: (_request, response) => response.setHeader('content-type', 'text/html').end('<p>a, b: "c"</p>\n'),
    },
  ),

  using(
    'paramMapping',
    'edits JSON and forms',
    { addParameterKeys: [{ path: '$', key: 'src', value: 'gw' }], removeParameterKeys: ['$.debug'] },
    async (scene, a) => {
      await scene.http.post('/api/x').send({ n: 1, debug: true });
      expect(a.last().json).toStrictEqual({ n: 1, src: 'gw' });
      await scene.http.post('/api/x').set('content-type', 'application/x-www-form-urlencoded').send('n=1&debug=1');
      expect(a.last().text.split('&').sort()).toStrictEqual(['n=1', 'src=gw']);
    },
  ),

  using(
    'mock',
    'expands placeholders',
    {
      httpStatusCode: 201,
      responseContent: '{"n":${int|7-7},"b":${bool},"w":${en|3-3},"l":${list|[x]},"a":${array|${int|1-1}|2}}',
    },
    async (scene, a) => {
      const { status, text } = await scene.http.get('/api/x');
      expect(text).toMatch(/^\{"n":7,"b":(true|false),"w":"[A-Za-z]{3}","l":"x","a":\[1,1\]\}$/);
      expect([status, a.seen.length]).toStrictEqual([201, 0]);
    },
  ),

  using(
    'cache',
    'answers a repeat, by path and query, until it expires',
    { timeoutSeconds: 2 },
    async (scene, a) => {
      await scene.http.get('/api/hit?q=1');
      await delay(200);
      const { text, headers } = await scene.http.get('/api/hit?q=1');
      expect([text, headers['content-type'], a.seen.length]).toStrictEqual(['A', 'text/plain', 1]);
      await scene.http.get('/api/hit?q=2');
      await delay(2500);
      await scene.http.get('/api/hit?q=1');
      expect(a.seen).toHaveLength(3);
    },
    { config: { cacheType: 'memory' }, settings: { 'shenyu.netty.http.workerCount': 1 } },
  ),
  using(
    'cache',
    'never stores a POST',
    { timeoutSeconds: 60 },
    async (scene, a) => {
      for (let i = 0; i < 5; i++) await scene.http.post('/api/post').send('x');
      expect(a.seen).toHaveLength(5);
    },
    { config: { cacheType: 'memory' }, differs: 'ShenYu replays it' },
  ),
  using(
    'cache',
    'does not let a request past a guard',
    { timeoutSeconds: 60 },
    async (scene) => {
      await scene.apply('keyAuth', '/api/**', { keyName: 'x-key', key: 'k' });
      for (let i = 0; i < 4; i++) expect(await scene.answer('/api/private', { headers: { 'x-key': 'k' } })).toBe('A');
      expect(await scene.answer('/api/private')).toBe(401);
    },
    { config: { cacheType: 'memory' }, differs: 'ShenYu looks in the cache first' },
  ),

  using(
    'waf',
    'reject',
    { permission: 'reject', statusCode: '418' },
    async (scene, a) => {
      expectError(await scene.http.get('/api/x'), 403, 418, FORBIDDEN);
      expect(a.seen).toHaveLength(0);
    },
    { config: { model: 'black' } },
  ),
  using(
    'waf',
    'the mixed model refuses what it does not know',
    { permission: 'allow' },
    async (scene) => {
      expect(await scene.answer('/api/x')).toBe('A');
      expectError(await scene.http.get('/other'), 403, 403, FORBIDDEN);
    },
    { config: { model: 'mixed' } },
  ),
  {
    name: 'waf: no spelling of a path gets past it',
    differs: 'ShenYu matches the raw path',
    async run(scene) {
      const a = await scene.api();
      await scene.apply(
        'waf',
        '/api/admin/**',
        { permission: 'reject', statusCode: '403' },
        { config: { model: 'black' } },
      );
      for (const path of [
        '/api/%61dmin/x',
        '/api/x/../admin/x',
        '/api/./admin/x',
        '/api//admin/x',
        '/api/admin;v=1/x',
        '/api/admin%2Fx',
      ])
        await scene.sendRaw(path);
      expect(a.seen.map(({ url }) => url)).toStrictEqual([]);
    },
  },
  {
    name: 'waf: by client address',
    async run(scene) {
      await scene.api();
      await scene.plugin('waf', { config: { model: 'black' } });
      const id = await scene.selector('waf', [uri('/**')]);
      await scene.rule('waf', id, [when('ip', 'startsWith', '203.0.113.')], {
        permission: 'reject',
        statusCode: '403',
      });
      expect([
        await scene.answer('/api/x'),
        await scene.answer('/api/x', { headers: { 'x-forwarded-for': '203.0.113.9, 127.0.0.2' } }),
      ]).toStrictEqual(['A', 403]);
    },
  },

  using(
    'jwt',
    'takes a good token from either header and maps claims',
    { converter: [{ jwtVal: 'user.id', headerVal: 'x-user' }] },
    async (scene, a) => {
      const token = jwt({ user: { id: 'u7' }, exp: nowSeconds() + 60 });
      for (const headers of [{ token }, { authorization: `Bearer ${token}` }, { authorization: token }]) {
        expect(await scene.answer('/api/x', { headers })).toBe('A');
        expect(a.last().headers['x-user']).toBe('u7');
      }
    },
    { config: { secretKey: SECRET } },
  ),
  using(
    'jwt',
    'refuses missing, expired, early, foreign and unsigned tokens',
    { converter: [] },
    async (scene, a) => {
      const unsigned = `${base64url({ alg: 'none' })}.${base64url({ sub: 'x' })}.`;
      for (const token of [
        '',
        'junk',
        jwt({ exp: nowSeconds() - 5 }),
        jwt({ nbf: nowSeconds() + 60 }),
        jwt({ sub: 'x' }, `${SECRET}!`),
        unsigned,
      ]) {
        expectError(await scene.http.get('/api/x').set({ token }), 200, 401, 'Illegal authorization');
      }
      expect(a.seen).toHaveLength(0);
    },
    { config: { secretKey: SECRET } },
  ),
  using(
    'jwt',
    'a client cannot supply the mapped header',
    { converter: [{ jwtVal: 'sub', headerVal: 'x-user' }] },
    async (scene, a) => {
      await scene.http.get('/api/x').set({ token: jwt({ sub: 'u7' }), 'x-user': 'root' });
      expect(a.last().headers['x-user']).toBe('u7');
    },
    { config: { secretKey: SECRET }, differs: 'ShenYu appends to it' },
  ),

  using(
    'keyAuth',
    'by header or query',
    { keyName: 'x-key', key: 'k1' },
    async (scene, a) => {
      expectError(await scene.http.get('/api/x').set('x-key', 'k2'), 200, 401, 'Key is incorrect');
      expect(a.seen).toHaveLength(0);
      expect([
        await scene.answer('/api/x', { headers: { 'x-key': 'k1' } }),
        await scene.answer('/api/x?x-key=k1'),
      ]).toStrictEqual(['A', 'A']);
    },
    { sort: 150 },
  ),
  using(
    'keyAuth',
    'runs before the upstream whatever its sort',
    { keyName: 'x-key', key: 'k1' },
    async (scene, a) => {
      expect([await scene.answer('/api/x', { body: 'x' }), a.seen.length]).toStrictEqual([401, 0]);
    },
    { sort: 430, differs: 'ShenYu calls the upstream first' },
  ),
  using(
    'basicAuth',
    'compares the whole header',
    { authorization: 'Basic YTpi' },
    async (scene) => {
      expect(await scene.answer('/api/x', { headers: { authorization: 'Basic YTpi' } })).toBe('A');
      expectError(await scene.http.get('/api/x').set('authorization', 'Basic YTpj'), 200, 401, 'Illegal authorization');
    },
    { sort: 150, config: {} },
  ),
  using(
    'basicAuth',
    'no credentials',
    { authorization: 'Basic YTpi' },
    async (scene) => {
      expectError(await scene.http.get('/api/x'), 200, 401, 'Illegal authorization');
    },
    { sort: 150, config: {}, differs: 'ShenYu answers 500' },
  ),

  using('sign', '1.0.0 and its refusals', { signRequestBody: false }, async (scene) => {
    await addApp(scene);
    expect(await scene.answer('/api/x', { headers: signV1('/api/x') })).toBe('A');
    const refusals = [
      [{}, 'sign version does not exist or is wrong!'],
      [{ version: '1.0.0' }, 'sign parameters are incomplete!'],
      [signV1('/api/x', { timestamp: Date.now() - 7 * 60_000 }), 'The signature timestamp has exceeded 5 minutes!'],
      [signV1('/api/x', { appKey: 'K2' }), 'sign appKey does not exist.'],
      [signV1('/api/y'), 'signature value is error!'],
    ];
    for (const [headers, message] of refusals)
      expectError(await scene.http.get('/api/x').set(headers), 200, 401, message);
  }),
  using('sign', '1.0.0 over a JSON body', { signRequestBody: true }, async (scene, a) => {
    await addApp(scene);
    const headers = signV1('/api/x', { before: 'a1bx' });
    expect(await scene.answer('/api/x', { headers, json: { b: 'x', a: 1 } })).toBe('A');
    expect(a.last().json).toStrictEqual({ b: 'x', a: 1 });
    expect(await scene.answer('/api/x', { headers, json: { b: 'y', a: 1 } })).toBe(401);
  }),
  using('sign', '2.0.0 over path, query and body', { signRequestBody: true }, async (scene) => {
    await addApp(scene);
    const headers = signV2('/api/x?q=1{"a":1}');
    expect([
      await scene.answer('/api/x?q=1', { headers, json: { a: 1 } }),
      await scene.answer('/api/x?q=2', { headers, json: { a: 1 } }),
    ]).toStrictEqual(['A', 401]);
  }),
  using('sign', 'path allow-list and appParam', { signRequestBody: false }, async (scene, a) => {
    await addApp(scene, {
      open: true,
      pathDataList: [{ appName: 'api', path: '/api/ok/**', enabled: true }],
      paramDataList: [{ appName: 'api', appParam: 'tenant-7' }],
    });
    expect(await scene.answer('/api/ok/1', { headers: signV1('/api/ok/1') })).toBe('A');
    expect(a.last().headers.appparam).toBe('tenant-7');
    expectError(
      await scene.http.get('/api/no').set(signV1('/api/no')),
      200,
      401,
      'you have not configured the sign path.',
    );
  }),

  using('cryptorRequest', 'names what its handle lacks', { strategyName: 'rsa', fieldNames: 'a' }, async (scene) => {
    expectError(
      await scene.http.post('/api/x').send({ a: 'x' }),
      200,
      -114,
      "Please check Cryptor request plugin's [way]",
    );
  }),

  using(
    'rateLimiter',
    'counts without Redis',
    { algorithmName: 'tokenBucket', replenishRate: 0.1, burstCapacity: 3 },
    async (scene) => {
      const seen = [];
      for (let i = 0; i < 4; i++) seen.push(await scene.answer('/api/x'));
      expect(seen).toStrictEqual(['A', 'A', 'A', 429]);
      expectError(await scene.http.get('/api/x'), 429, 429, 'You have been restricted, please try again later!');
    },
    { differs: 'ShenYu needs Redis' },
  ),
  using(
    'hystrix',
    'a timeout redirects to the fallback',
    { timeout: 300 },
    async (scene) => {
      const { status, headers } = await scene.http.get('/api/slow');
      expect([status, headers.location]).toStrictEqual([302, '/fallback/hystrix']);
    },
    { respond() {} },
  ),
  using(
    'hystrix',
    'a fallback: URI is served in place',
    { timeout: 300, callBackUri: 'fallback:/fallback/hystrix' },
    async (scene) => {
      expectError(
        await scene.http.get('/api/slower'),
        200,
        429,
        'HystrixPlugin fallback success, please check your service status!',
      );
    },
    { respond() {} },
  ),
  using(
    'sentinel',
    'limits the rate',
    { flowRuleEnable: 1, flowRuleGrade: 1, flowRuleCount: 1, degradeRuleEnable: 0, fallbackUri: '' },
    async (scene) => {
      await until(async () =>
        expectError(await scene.http.get('/api/x'), 429, 429, 'You have been restricted, please try again later!'),
      );
    },
  ),
  using(
    'resilience4j',
    'a refused request does not reach the upstream',
    { limitForPeriod: 2, limitRefreshPeriod: 60_000, timeoutDurationRate: 0 },
    async (scene, a) => {
      const seen = [];
      for (let i = 0; i < 6; i++) seen.push(await scene.answer('/api/x'));
      expect(seen).toContain(429);
      expect(a.seen).toHaveLength(seen.filter((one) => one === 'A').length);
    },
    { differs: 'ShenYu limits after the call' },
  ),

  using(
    'someCompanyAuth',
    'an unknown plugin may be a guard',
    {},
    async (scene, a) => {
      const { status, text } = await scene.http.get('/api/x');
      expect([status, text.includes('someCompanyAuth'), a.seen.length]).toStrictEqual([503, true, 0]);
    },
    { differs: 'ShenYu ignores a plugin that it lacks' },
  ),
];
