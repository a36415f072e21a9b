import { until } from '../support/net.js';
import { JWT_SECRET, signJwt, signV1, signV2, startScene } from '../support/plugin-scene.js';
import { addRoute, uri } from '../support/routes.js';

const FORBIDDEN = [403, 403, ' You are forbidden to visit'];
const ILLEGAL = [200, 401, 'Illegal authorization'];
const JWT = { config: { secretKey: JWT_SECRET } };
const NO_RULE = { selector: { continued: false } };
/** Some servers read these as `../`, so they are refused before any plugin runs. */
const HIDDEN_CLIMBS = ['..%2F', '..;/', '..%5C', '..\\'];
const nowSeconds = () => Date.now() / 1000;
const withToken = (token, headers) => ({ headers: { token, ...headers } });

async function wafCases({ test, use, forwarded, refused }) {
  await test('waf: a rejection carries the code of its rule, or 403', async () => {
    const codes = [
      ['418', 418],
      ['', 403],
      ['teapot', 403],
    ];
    for (const [statusCode, code] of codes) {
      await use('waf', { permission: 'reject', statusCode }, { match: `/api/c${statusCode}/**` });
      expect(await refused(`/api/c${statusCode}/x`)).toStrictEqual([403, code, FORBIDDEN[2]]);
    }
    await forwarded('/api/open');
  });

  await test('waf: the mixed model refuses what no selector or no rule matches', async () => {
    const rule = { conditionDataList: [uri('/api/known/ok')] };
    await use('waf', { permission: 'allow' }, { match: '/api/known/**', config: { model: 'mixed' }, rule });
    await forwarded('/api/known/ok');
    expect(await refused('/api/known/other')).toStrictEqual(FORBIDDEN);
    expect(await refused('/api/unknown')).toStrictEqual(FORBIDDEN);
  });

  await test('waf: an allowed path is no way in to another', async () => {
    await use('waf', { permission: 'allow' }, { match: '/api/public/**', config: { model: 'mixed' } });
    for (const step of ['../', '%2e%2e/', 'x/../../']) {
      expect(await refused(`/api/public/${step}admin`), step).toStrictEqual(FORBIDDEN);
    }
    for (const step of HIDDEN_CLIMBS) expect((await refused(`/api/public/${step}admin`))[0], step).toBe(400);
  });

  await test('waf: a selector without rules to run rejects', async () => {
    await use('waf', { permission: 'allow' }, NO_RULE);
    expect(await refused('/api/x')).toStrictEqual(FORBIDDEN);
  });
}

async function jwtCases({ test, use, forwarded, refused }) {
  await test('jwt: takes each HMAC algorithm, from either header, and forwards the token', async () => {
    await use('jwt', {}, JWT);
    for (const alg of ['HS256', 'HS384', 'HS512']) {
      const token = signJwt({ sub: alg }, { alg });
      expect((await forwarded('/api/x', withToken(token))).headers.token).toBe(token);
      for (const scheme of ['', 'Bearer ', 'bearer ', 'Bearer: ']) {
        await forwarded('/api/x', withToken('', { authorization: scheme + token }));
      }
    }
  });

  await test('jwt: refuses whatever is not a good token, each time', async () => {
    await use('jwt', {}, JWT);
    const good = signJwt({ sub: 'u7' });
    await forwarded('/api/x', withToken(good));
    const [head, claims, signature] = good.split('.');
    const encode = (part) => Buffer.from(JSON.stringify(part)).toString('base64url');
    const tokens = [
      'Bearer',
      `${head}.${claims}.`,
      `${head}.${encode({ sub: 'root' })}.${signature}`,
      `${encode({ alg: 'none' })}.${claims}.${signature}`,
      `${good}.${signature}`,
      signJwt({}, { alg: 'RS256' }),
      signJwt({}, { secret: `${JWT_SECRET}?` }),
      signJwt({ exp: nowSeconds() - 1 }),
      signJwt({ exp: 'never' }),
      signJwt({ nbf: nowSeconds() + 600 }),
      signJwt('[]'),
      signJwt('not JSON'),
    ];
    for (const token of [...tokens, ...tokens])
      expect(await refused('/api/x', withToken(token)), token).toStrictEqual(ILLEGAL);
    expect(await refused('/api/x')).toStrictEqual(ILLEGAL);
    expect(await refused('/api/x', withToken('junk', { authorization: good }))).toStrictEqual(ILLEGAL);
  });

  await test('jwt: a remembered token expires, and ends with its secret', async () => {
    await use('jwt', {}, JWT);
    const brief = await until(async () => {
      const request = withToken(signJwt({ exp: nowSeconds() + 1 }));
      await forwarded('/api/x', request);
      return request;
    });
    await until(async () => expect(await refused('/api/x', brief)).toStrictEqual(ILLEGAL));

    const lasting = withToken(signJwt({ sub: 'u7' }));
    await forwarded('/api/x', lasting);
    await use('jwt', {}, { config: { secretKey: 'another secret, of just 32 bytes' } });
    expect(await refused('/api/x', lasting)).toStrictEqual(ILLEGAL);
  });

  await test('jwt: a hash may not be longer than the secret', async () => {
    const secret = JWT_SECRET.slice(0, 32);
    await use('jwt', {}, { config: { secretKey: secret } });
    await forwarded('/api/x', withToken(signJwt({}, { secret })));
    expect(await refused('/api/x', withToken(signJwt({}, { secret, alg: 'HS512' })))).toStrictEqual(ILLEGAL);
  });

  await test('jwt: maps claims as text, which cannot start another header', async () => {
    const names = ['id', 'user.name', 'roles', 'user', 'note'];
    await use('jwt', { converter: names.map((jwtVal, i) => ({ jwtVal, headerVal: `x-${i}` })) }, JWT);
    const claims = '{"id":1869001234567890945,"user":{"name":"张三"},"roles":["a",1],"note":"a\\r\\nx-admin: 1"}';
    const { headers } = await forwarded('/api/x', withToken(signJwt(claims)));
    const texts = names.map((_, i) => Buffer.from(headers[`x-${i}`], 'latin1').toString());
    expect(texts).toStrictEqual(['1869001234567890945', '张三', '[a, 1]', '{name=张三}', 'a  x-admin: 1']);
    expect(headers['x-admin']).toBeUndefined();
  });

  await test('jwt: a client can neither supply a mapped header nor have it dropped', async () => {
    const converter = [
      { jwtVal: 'sub', headerVal: 'x-user-id' },
      { jwtVal: 'role', headerVal: 'x_role' },
    ];
    await use('jwt', { converter }, JWT);
    const spoofs = {
      'X-User-Id': ['root', 'root'],
      x_user_id: 'root',
      'X_User-ID': 'root',
      'x-role': 'a',
      x_role: 'a',
    };
    for (const connection of ['close', 'close, x-user-id']) {
      const { distinct } = await forwarded('/api/x', withToken(signJwt({ sub: 'u7' }), { ...spoofs, connection }));
      expect(Object.entries(distinct).filter(([name]) => /user.id|role/.test(name))).toStrictEqual([
        ['x-user-id', ['u7']],
      ]);
    }
  });

  await test('jwt: a missing or short secret lets nothing through', async () => {
    await use('jwt', {}, { config: { secretKey: '' } });
    const unkeyed = withToken(signJwt({}, { secret: '' }));
    expect(await refused('/api/x', unkeyed)).toStrictEqual([200, -112, 'SecretKey must be configured']);
    await use('jwt', {}, { config: { secretKey: 'key' } });
    expect((await refused('/api/x', withToken(signJwt({}, { secret: 'key' }))))[0]).toBe(500);
  });

  await test('jwt: verifies when its selector runs no rule', async () => {
    await use('jwt', {}, { ...JWT, ...NO_RULE });
    await forwarded('/api/x', withToken(signJwt({})));
    expect(await refused('/api/x')).toStrictEqual(ILLEGAL);
  });
}

async function keyCases({ test, use, forwarded, refused }) {
  await test('keyAuth: takes the first header or the first parameter, whole', async () => {
    await use('keyAuth', { keyName: 'x-key', key: 'clé 1' });
    await forwarded('/api/x', { headers: { 'X-Key': Buffer.from('clé 1').toString('latin1') } });
    expect((await forwarded('/api/x?x-key=cl%C3%A9+1')).url).toBe('/api/x?x-key=cl%C3%A9+1');
    for (const query of ['', 'x-key', 'x-key=', 'x-key=cl%C3%A9', 'x-key=cl%C3%A9+12', 'x-key=0&x-key=cl%C3%A9+1']) {
      expect(await refused(`/api/x?${query}`), query).toStrictEqual([200, 401, 'Key is incorrect']);
    }
  });

  await test('keyAuth: a blank key or name lets nothing through', async () => {
    await use('keyAuth', { keyName: 'k', key: '' }, { match: '/api/a' });
    await use('keyAuth', { key: 'v' }, { match: '/api/b' });
    await use('keyAuth', { keyName: 'k', key: 'v' }, { match: '/api/c', ...NO_RULE });
    for (const path of ['/api/a?k=', '/api/b?=v', '/api/c?k=v']) {
      expect(await refused(path)).toStrictEqual([200, -122, 'The key attribute name and the key must be configured']);
    }
  });

  await test('basicAuth: compares the whole header', async () => {
    await use('basicAuth', { authorization: 'Basic YTpi' });
    await forwarded('/api/x', { headers: { authorization: 'Basic YTpi' } });
    for (const authorization of ['', 'YTpi', 'a:b', 'Basic YTp', 'Basic YTpi=', ['Basic eA==', 'Basic YTpi']]) {
      expect(await refused('/api/x', { headers: { authorization } })).toStrictEqual(ILLEGAL);
    }
    expect(await refused('/api/x')).toStrictEqual(ILLEGAL);
  });

  await test('basicAuth: a blank handle, or a checker that we lack, lets nothing through', async () => {
    await use('basicAuth', { authorization: '' }, { match: '/api/a' });
    expect(await refused('/api/a', { headers: { authorization: '' } })).toStrictEqual(ILLEGAL);
    await use('basicAuth', { authorization: 'x', handleType: 'ldap' }, { match: '/api/b' });
    expect(await refused('/api/b', { headers: { authorization: 'x' } })).toStrictEqual([
      400,
      400,
      'ldap name is error',
    ]);
  });
}

async function signCases({ test, use, forwarded, refused, keyed }) {
  const addApp = (app) => keyed('/shenyu/auth/saveOrUpdate', { appKey: 'K1', appSecret: 'S1', enabled: true, ...app });
  const WRONG = [200, 401, 'signature value is error!'];
  const signTest = (name, handle, run) =>
    test(`sign: ${name}`, async () => {
      await addApp();
      await use('sign', handle);
      await run();
    });

  await signTest('names the first check that fails', {}, async () => {
    await addApp({ appKey: 'off', enabled: false });
    await addApp({ appKey: 'blank', appSecret: '' });
    const good = signV1('/api/x');
    const minutesAway = (minutes) => signV1('/api/x', { timestamp: Date.now() + minutes * 60_000 });
    const refusals = [
      [{ ...good, version: '3.0.0' }, 'sign version does not exist or is wrong!'],
      [{ ...good, sign: '' }, 'sign parameters are incomplete!'],
      [{ version: '2.0.0', authorization: 'nodot' }, 'sign parameters are incomplete!'],
      [minutesAway(-3.1), 'The signature timestamp has exceeded 2 minutes!'],
      [minutesAway(4), 'The signature timestamp has exceeded 2 minutes!'],
      [signV1('/api/x', { appKey: 'nobody' }), 'sign appKey does not exist.'],
      [signV1('/api/x', { appKey: 'off' }), 'sign appKey does not exist.'],
      [signV1('/api/x', { appKey: 'blank', secret: '' }), 'sign appKey does not exist.'],
      [signV1('/api/x', { secret: 'S2' }), WRONG[2]],
      [{ ...good, sign: good.sign.toLowerCase() }, WRONG[2]],
    ];
    for (const [headers, message] of refusals)
      expect(await refused('/api/x', { headers })).toStrictEqual([200, 401, message]);
    await forwarded('/api/x', { headers: minutesAway(-2.1) });
  });

  await signTest('malformed parts are errors', {}, async () => {
    const statuses = [
      [signV1('/api/x', { timestamp: 'now' }), 400],
      [{ version: '2.0.0', authorization: 'Bearer abc.DEF' }, 400],
      [signV2('/api/x', { timestamp: Date.now() }), 500],
      [signV2('/api/x', { alg: 'none' }), 500],
    ];
    for (const [headers, status] of statuses) expect((await refused('/api/x', { headers }))[0]).toBe(status);
  });

  await signTest('covers the path as the client spelt it', {}, async () => {
    expect((await forwarded('/api/%61', { headers: signV1('/api/%61') })).url).toBe('/api/a');
  });

  await signTest('1.0.0 covers the fields of the body and the query', { signRequestBody: true }, async () => {
    const body = '{"b":[1,2],"a":{"k":1.50,"n":null},"sign":"x","c":"body","z":1869001234567890945}';
    const signed = signV1('/api/x', { before: 'a{k=1.5, n=null}b[1, 2]cq%20r', after: 'z1869001234567890945' });
    const headers = { ...signed, 'content-type': 'application/json' };
    expect((await forwarded('/api/x?c=q%20r&c=2', { headers, body })).text).toBe(body);
    expect(await refused('/api/x?c=q%20s', { headers, body })).toStrictEqual(WRONG);
    expect(await refused('/api/x?c=q%20r', { headers, body: body.replace('945', '946') })).toStrictEqual(WRONG);
  });

  await signTest('1.0.0 cannot be replayed through the query', { signRequestBody: true }, async () => {
    const old = signV1('/api/x', { timestamp: 1700000000000 });
    const headers = { ...old, timestamp: Date.now() };
    expect(await refused(`/api/x?timestamp=${old.timestamp}`, { headers })).toStrictEqual(WRONG);
    expect(await refused('/api/y?path=/api/x', { headers: signV1('/api/x') })).toStrictEqual(WRONG);
  });

  await signTest('2.0.0 covers query and body under each algorithm', { signRequestBody: true }, async () => {
    for (const alg of ['MD5', 'HMD5', 'HS256', 'HS512']) {
      const headers = signV2('/api/x?q=é 1héllo', { alg });
      expect((await forwarded('/api/x?q=%C3%A9%201', { headers, body: ['hé', 'llo'] })).text).toBe('héllo');
      expect(await refused('/api/x?q=%C3%A9%201', { headers, body: 'hello' })).toStrictEqual(WRONG);
    }
    await forwarded('/api/x', {
      headers: { version: '2.0.0', authorization: signV2('/api/x')['ShenYu-Authorization'] },
    });
  });

  await signTest('no spelling leaves the paths of an app', {}, async () => {
    const pathDataList = [
      { appName: 'api', path: '/api/ok/**', enabled: true },
      { appName: 'api', path: '/api/off/**', enabled: false },
    ];
    await addApp({ open: true, pathDataList });
    await forwarded('/api/ok/1', { headers: signV1('/api/ok/1') });
    for (const path of ['/api/off/1', '/api/ok/../no', '/api/ok/%2e%2e/no', '/api/ok%2F1', '/api/okay']) {
      expect((await refused(path, { headers: signV1(path) }))[2], path).toBe('you have not configured the sign path.');
    }
  });

  await signTest('appParam comes from the app, never from the client', {}, async () => {
    const send = async (path) => (await forwarded(path, { headers: { ...signV1(path), appParam: 'mine' } })).distinct;
    expect((await send('/api/x')).appparam).toBeUndefined();
    const paramDataList = [
      { appName: 'api', appParam: 'by-path' },
      { appName: 'shop', appParam: 'by-metadata' },
    ];
    await addApp({ paramDataList });
    await keyed('/shenyu/meta/saveOrUpdate', {
      id: 'm',
      appName: 'shop',
      path: '/api/m',
      rpcType: 'http',
      enabled: true,
    });
    expect([(await send('/api/x')).appparam, (await send('/api/m')).appparam]).toStrictEqual([
      ['by-path'],
      ['by-metadata'],
    ]);
  });
}

const SPELLINGS = [
  '/api/admin/x',
  '/api/%61dmin/x',
  '/api/./admin/x',
  '/api/open/../admin/x',
  '/api/open/%2e%2E/admin/x',
  '/api/open%2F..%2Fadmin/x',
  '/api/admin%5Cx',
  '/api//admin/x',
  '/api/admin;v=1/x',
  '/api/;/admin/x',
  '/api/admin%2Fx',
  '/api/admin%2fx',
  '/api/%2Fadmin/x',
];

async function everyGuardCases(scene) {
  const { test, use, forwarded, refused, upstream } = scene;
  const guards = [
    ['waf', { permission: 'reject' }, 403],
    ['jwt', {}, 401, JWT.config],
    ['keyAuth', { keyName: 'k', key: 'v' }, 401],
    ['basicAuth', { authorization: 'Basic YTpi' }, 401],
    ['sign', {}, 401],
  ];
  for (const [name, handle, code, config] of guards) {
    await test(`${name}: holds for every spelling, sort and kind of request`, async () => {
      await addRoute(scene, '/api/**', upstream, {}, { pluginName: 'websocket' });
      await use(name, handle, { match: '/api/admin/**', config, plugin: { sort: 500 } });
      for (const path of SPELLINGS) expect((await refused(path))[1], path).toBe(code);
      const upgrade = { connection: 'upgrade', upgrade: 'websocket', 'sec-websocket-version': 13 };
      const requests = [
        { body: 'x' },
        { headers: { rpc_type: 'dubbo' } },
        { headers: { ...upgrade, 'sec-websocket-key': 'AAAAAAAAAAAAAAAAAAAAAA==' } },
      ];
      for (const request of requests) expect((await refused('/api/admin/x', request))[1]).toBe(code);
      await forwarded('/api/administrator');
    });
  }

  await test('a guard on the public path holds when contextPath has added a prefix', async () => {
    await use('contextPath', { contextPath: '/api', addPrefix: '/v2' });
    await use('keyAuth', { keyName: 'k', key: 'v' }, { match: '/api/admin/**' });
    expect((await refused('/api/admin/x'))[1]).toBe(401);
    expect((await forwarded('/api/admin/x?k=v')).url).toBe('/v2/admin/x?k=v');
  });
}

test('guards', async () => {
  const scene = await startScene({ settings: { 'shenyu.sign.delay': 2, 'yugate.log.level': 'debug' } });
  for (const cases of [wafCases, jwtCases, keyCases, signCases, everyGuardCases]) await cases(scene);

  await t.test('no secret has been logged', () => {
    for (const secret of [JWT_SECRET, 'YTpi', '"S1"', 'eyJhbGci']) expect(scene.output(), secret).not.toContain(secret);
  });
});
