import { until } from '#test/support/net.js';
import { startScene } from '#test/support/plugin-scene.js';
import { addRoute, uri } from '#test/support/routes.js';
import { JWT_SECRET, signJwt, signV1, signV2 } from '#test/support/signing.js';

const FORBIDDEN = { status: 403, code: 403, message: ' You are forbidden to visit' };
const unauthorized = (message) => ({ status: 200, code: 401, message });
const ILLEGAL = unauthorized('Illegal authorization');
const JWT = { config: { secretKey: JWT_SECRET } };
const NO_RULE = { selector: { continued: false } };

describe('guards', () => {
  let scene, http, sendRaw, use, forwarded, refused;

  beforeAll(async () => {
    scene = await startScene({ settings: { 'shenyu.sign.delay': 2, 'yugate.log.level': 'debug' } });
    ({ http, sendRaw, use, forwarded, refused } = scene);
  });

  beforeEach(() => scene.reset());

  describe('waf', () => {
    it.each([
      ['418', 418],
      ['', 403],
      ['teapot', 403],
    ])('a rule with statusCode "%s" rejects with the code %d', async (statusCode, code) => {
      await use('waf', { permission: 'reject', statusCode }, { match: '/api/closed/**' });
      expect(await refused(http.get('/api/closed/x'))).toStrictEqual({ ...FORBIDDEN, code });
      await forwarded(http.get('/api/open'));
    });

    it('the mixed model refuses what no selector or no rule matches', async () => {
      const rule = { conditionDataList: [uri('/api/known/ok')] };
      await use('waf', { permission: 'allow' }, { match: '/api/known/**', config: { model: 'mixed' }, rule });
      await forwarded(http.get('/api/known/ok'));
      expect(await refused(http.get('/api/known/other'))).toStrictEqual(FORBIDDEN);
      expect(await refused(http.get('/api/unknown'))).toStrictEqual(FORBIDDEN);
    });

    it('a selector without rules to run rejects', async () => {
      await use('waf', { permission: 'allow' }, NO_RULE);
      expect(await refused(http.get('/api/x'))).toStrictEqual(FORBIDDEN);
    });

    describe('an allowed path is no way in to another', () => {
      beforeEach(() => use('waf', { permission: 'allow' }, { match: '/api/public/**', config: { model: 'mixed' } }));

      it.each(['../', '%2e%2e/', 'x/../../'])('through %s', async (step) => {
        expect(await refused(sendRaw(`/api/public/${step}admin`))).toStrictEqual(FORBIDDEN);
      });

      // Some servers read these as `../`, so they are refused before any plugin runs.
      it.each(['..%2F', '..;/', '..%5C', '..\\'])('through the hidden climb %s', async (step) => {
        expect(await refused(sendRaw(`/api/public/${step}admin`))).toMatchObject({ status: 400 });
      });
    });
  });

  describe('jwt', () => {
    const nowSeconds = () => Date.now() / 1000;
    const withToken = (token) => http.get('/api/x').set('token', token);

    it.each(['HS256', 'HS384', 'HS512'])('takes %s from either header, and forwards the token', async (alg) => {
      await use('jwt', {}, JWT);
      const token = signJwt({ sub: alg }, { alg });
      const { headers } = await forwarded(withToken(token));
      expect(headers.token).toBe(token);
      for (const scheme of ['', 'Bearer ', 'bearer ', 'Bearer: ']) {
        await forwarded(withToken('').set('authorization', scheme + token));
      }
    });

    it('refuses whatever is not a good token, each time', async () => {
      await use('jwt', {}, JWT);
      const good = signJwt({ sub: 'u7' });
      await forwarded(withToken(good));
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
      for (const token of [...tokens, ...tokens]) {
        expect(await refused(withToken(token)), token).toStrictEqual(ILLEGAL);
      }
      expect(await refused(http.get('/api/x'))).toStrictEqual(ILLEGAL);
      expect(await refused(withToken('junk').set('authorization', good))).toStrictEqual(ILLEGAL);
    });

    it('a remembered token expires', async () => {
      await use('jwt', {}, JWT);
      const brief = await until(async () => {
        const token = signJwt({ exp: nowSeconds() + 1 });
        await forwarded(withToken(token));
        return token;
      });
      await until(async () => expect(await refused(withToken(brief))).toStrictEqual(ILLEGAL));
    });

    it('a remembered token ends with its secret', async () => {
      await use('jwt', {}, JWT);
      const token = signJwt({ sub: 'u7' });
      await forwarded(withToken(token));
      await use('jwt', {}, { config: { secretKey: 'another secret, of just 32 bytes' } });
      expect(await refused(withToken(token))).toStrictEqual(ILLEGAL);
    });

    it('a hash may not be longer than the secret', async () => {
      const secret = JWT_SECRET.slice(0, 32);
      await use('jwt', {}, { config: { secretKey: secret } });
      await forwarded(withToken(signJwt({}, { secret })));
      expect(await refused(withToken(signJwt({}, { secret, alg: 'HS512' })))).toStrictEqual(ILLEGAL);
    });

    it('maps claims as text, which cannot start another header', async () => {
      const names = ['id', 'user.name', 'roles', 'user', 'note'];
      await use('jwt', { converter: names.map((jwtVal, i) => ({ jwtVal, headerVal: `x-${i}` })) }, JWT);
      const claims = '{"id":1869001234567890945,"user":{"name":"张三"},"roles":["a",1],"note":"a\\r\\nx-admin: 1"}';

      const { headers } = await forwarded(withToken(signJwt(claims)));
      const texts = names.map((_, i) => Buffer.from(headers[`x-${i}`], 'latin1').toString());
      expect(texts).toStrictEqual(['1869001234567890945', '张三', '[a, 1]', '{name=张三}', 'a  x-admin: 1']);
      expect(headers).not.toHaveProperty('x-admin');
    });

    it('a client can neither supply a mapped header nor have it dropped', async () => {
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
        const headers = { token: signJwt({ sub: 'u7' }), ...spoofs, connection };
        const { distinct } = await forwarded(sendRaw('/api/x', { headers }));
        const mapped = Object.entries(distinct).filter(([name]) => /user.id|role/.test(name));
        expect(mapped).toStrictEqual([['x-user-id', ['u7']]]);
      }
    });

    it('a missing secret lets nothing through', async () => {
      await use('jwt', {}, { config: { secretKey: '' } });
      const token = signJwt({}, { secret: '' });
      await refused(withToken(token).expect(200, { code: -112, message: 'SecretKey must be configured' }));
    });

    it('a short secret lets nothing through', async () => {
      await use('jwt', {}, { config: { secretKey: 'key' } });
      await refused(withToken(signJwt({}, { secret: 'key' })).expect(500));
    });

    it('verifies when its selector runs no rule', async () => {
      await use('jwt', {}, { ...JWT, ...NO_RULE });
      await forwarded(withToken(signJwt({})));
      expect(await refused(http.get('/api/x'))).toStrictEqual(ILLEGAL);
    });
  });

  describe('keyAuth', () => {
    it('takes the first header or the first parameter, whole', async () => {
      await use('keyAuth', { keyName: 'x-key', key: 'clé 1' });
      await forwarded(http.get('/api/x').set('X-Key', Buffer.from('clé 1').toString('latin1')));
      expect(await forwarded(sendRaw('/api/x?x-key=cl%C3%A9+1'))).toHaveProperty('url', '/api/x?x-key=cl%C3%A9+1');
      for (const query of ['', 'x-key', 'x-key=', 'x-key=cl%C3%A9', 'x-key=cl%C3%A9+12', 'x-key=0&x-key=cl%C3%A9+1']) {
        expect(await refused(sendRaw(`/api/x?${query}`)), query).toStrictEqual(unauthorized('Key is incorrect'));
      }
    });

    it.each([
      ['a blank key', { keyName: 'k', key: '' }, {}, 'k='],
      ['a blank name', { key: 'v' }, {}, '=v'],
      ['a selector that runs no rule', { keyName: 'k', key: 'v' }, NO_RULE, 'k=v'],
    ])('%s lets nothing through', async (_, handle, records, query) => {
      await use('keyAuth', handle, records);
      const message = 'The key attribute name and the key must be configured';
      await refused(http.get(`/api/x?${query}`).expect(200, { code: -122, message }));
    });
  });

  describe('basicAuth', () => {
    const authorizedBy = (value) => http.get('/api/x').set('authorization', value);

    it('compares the whole of the first header', async () => {
      await use('basicAuth', { authorization: 'Basic YTpi' });
      await forwarded(authorizedBy('Basic YTpi'));
      for (const value of ['', 'YTpi', 'a:b', 'Basic YTp', 'Basic YTpi=']) {
        expect(await refused(authorizedBy(value)), value).toStrictEqual(ILLEGAL);
      }
      const repeated = { authorization: ['Basic eA==', 'Basic YTpi'] };
      expect(await refused(sendRaw('/api/x', { headers: repeated }))).toStrictEqual(ILLEGAL);
      expect(await refused(http.get('/api/x'))).toStrictEqual(ILLEGAL);
    });

    it('a blank handle lets nothing through', async () => {
      await use('basicAuth', { authorization: '' });
      expect(await refused(authorizedBy(''))).toStrictEqual(ILLEGAL);
    });

    it('a checker that we lack lets nothing through', async () => {
      await use('basicAuth', { authorization: 'x', handleType: 'ldap' });
      await refused(authorizedBy('x').expect(400, { code: 400, message: 'ldap name is error' }));
    });
  });

  describe('sign', () => {
    const WRONG = unauthorized('signature value is error!');
    const saveApp = (app = {}) =>
      scene.keyed('/shenyu/auth/saveOrUpdate', { appKey: 'K1', appSecret: 'S1', enabled: true, ...app }).expect(200);

    beforeEach(() => saveApp());

    describe('without the body', () => {
      beforeEach(() => use('sign', {}));

      it('names the first check that fails', async () => {
        await saveApp({ appKey: 'off', enabled: false });
        await saveApp({ appKey: 'blank', appSecret: '' });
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
          [signV1('/api/x', { secret: 'S2' }), WRONG.message],
          [{ ...good, sign: good.sign.toLowerCase() }, WRONG.message],
        ];
        for (const [headers, message] of refusals) {
          expect(await refused(http.get('/api/x').set(headers))).toStrictEqual(unauthorized(message));
        }
        await forwarded(http.get('/api/x').set(minutesAway(-2.1)));
      });

      it('covers the path as the client spelt it', async () => {
        const { url } = await forwarded(sendRaw('/api/%61', { headers: signV1('/api/%61') }));
        expect(url).toBe('/api/a');
      });

      it('no spelling leaves the paths of an app', async () => {
        const pathDataList = [
          { appName: 'api', path: '/api/ok/**', enabled: true },
          { appName: 'api', path: '/api/off/**', enabled: false },
        ];
        await saveApp({ open: true, pathDataList });
        await forwarded(http.get('/api/ok/1').set(signV1('/api/ok/1')));
        for (const path of ['/api/off/1', '/api/ok/../no', '/api/ok/%2e%2e/no', '/api/ok%2F1', '/api/okay']) {
          const { message } = await refused(sendRaw(path, { headers: signV1(path) }));
          expect(message, path).toBe('you have not configured the sign path.');
        }
      });

      it('appParam comes from the app, never from the client', async () => {
        const appParamAt = async (path) => {
          const { distinct } = await forwarded(http.get(path).set(signV1(path)).set('appParam', 'mine'));
          return distinct.appparam;
        };
        expect(await appParamAt('/api/x')).toBeUndefined();

        const paramDataList = [
          { appName: 'api', appParam: 'by-path' },
          { appName: 'shop', appParam: 'by-metadata' },
        ];
        await saveApp({ paramDataList });
        const metadata = { id: 'm', appName: 'shop', path: '/api/m', rpcType: 'http', enabled: true };
        await scene.keyed('/shenyu/meta/saveOrUpdate', metadata).expect(200);
        expect(await appParamAt('/api/x')).toStrictEqual(['by-path']);
        expect(await appParamAt('/api/m')).toStrictEqual(['by-metadata']);
      });
    });

    describe('with signRequestBody', () => {
      beforeEach(() => use('sign', { signRequestBody: true }));

      it('1.0.0 covers the fields of the body and the query', async () => {
        const body = '{"b":[1,2],"a":{"k":1.50,"n":null},"sign":"x","c":"body","z":1869001234567890945}';
        const signed = signV1('/api/x', { before: 'a{k=1.5, n=null}b[1, 2]cq%20r', after: 'z1869001234567890945' });
        const post = (query, text) => http.post(`/api/x?${query}`).set(signed).type('json').send(text);

        expect(await forwarded(post('c=q%20r&c=2', body))).toHaveProperty('text', body);
        expect(await refused(post('c=q%20s', body))).toStrictEqual(WRONG);
        expect(await refused(post('c=q%20r', body.replace('945', '946')))).toStrictEqual(WRONG);
      });

      it('1.0.0 cannot be replayed through the query', async () => {
        const old = signV1('/api/x', { timestamp: 1700000000000 });
        const renewed = { ...old, timestamp: Date.now() };
        expect(await refused(http.get(`/api/x?timestamp=${old.timestamp}`).set(renewed))).toStrictEqual(WRONG);
        expect(await refused(http.get('/api/y?path=/api/x').set(signV1('/api/x')))).toStrictEqual(WRONG);
      });

      it.each(['MD5', 'HMD5', 'HS256', 'HS512'])('2.0.0 covers query and body under %s', async (alg) => {
        const headers = signV2('/api/x?q=é 1héllo', { alg });
        const post = (body) => sendRaw('/api/x?q=%C3%A9%201', { headers, body });
        expect(await forwarded(post(['hé', 'llo']))).toHaveProperty('text', 'héllo');
        expect(await refused(post('hello'))).toStrictEqual(WRONG);
      });

      it('2.0.0 also takes its signature from Authorization', async () => {
        const authorization = signV2('/api/x')['ShenYu-Authorization'];
        await forwarded(http.get('/api/x').set({ version: '2.0.0', authorization }));
      });
    });
  });

  describe('every guard', () => {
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
    const UPGRADE = {
      connection: 'upgrade',
      upgrade: 'websocket',
      'sec-websocket-version': 13,
      'sec-websocket-key': 'AAAAAAAAAAAAAAAAAAAAAA==',
    };

    it.each([
      { name: 'waf', handle: { permission: 'reject' }, code: 403 },
      { name: 'jwt', handle: {}, code: 401, ...JWT },
      { name: 'keyAuth', handle: { keyName: 'k', key: 'v' }, code: 401 },
      { name: 'basicAuth', handle: { authorization: 'Basic YTpi' }, code: 401 },
      { name: 'sign', handle: {}, code: 401 },
    ])('$name holds for every spelling, sort and kind of request', async ({ name, handle, code, config }) => {
      await addRoute(scene, '/api/**', scene.upstream, {}, { pluginName: 'websocket' });
      await use(name, handle, { match: '/api/admin/**', config, plugin: { sort: 500 } });

      for (const path of SPELLINGS) expect(await refused(sendRaw(path)), path).toMatchObject({ code });
      expect(await refused(http.post('/api/admin/x').send('x'))).toMatchObject({ code });
      expect(await refused(http.get('/api/admin/x').set('rpc_type', 'dubbo'))).toMatchObject({ code });
      expect(await refused(http.get('/api/admin/x').set(UPGRADE))).toMatchObject({ code });
      await forwarded(http.get('/api/administrator'));
    });
  });

  it('a guard on the public path holds when contextPath has added a prefix', async () => {
    await use('contextPath', { contextPath: '/api', addPrefix: '/v2' });
    await use('keyAuth', { keyName: 'k', key: 'v' }, { match: '/api/admin/**' });
    expect(await refused(http.get('/api/admin/x'))).toMatchObject({ code: 401 });
    expect(await forwarded(http.get('/api/admin/x?k=v'))).toHaveProperty('url', '/v2/admin/x?k=v');
  });

  it('no secret has been logged in any of the tests above', () => {
    for (const secret of [JWT_SECRET, 'YTpi', '"S1"', 'eyJhbGci']) expect(scene.output()).not.toContain(secret);
  });
});
