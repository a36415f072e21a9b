// A plugin that the gateway cannot run must never leave open what it was meant to close.
import { until } from '#test/support/net.js';
import { startScene } from '#test/support/plugin-scene.js';
import { uri } from '#test/support/routes.js';
import { JWT_SECRET, signJwt } from '#test/support/signing.js';

const PRIVATE = { match: '/api/private/**' };
const JAR = { plugin: { pluginJar: 'UEsFBgAAAAAAAAAAAAAAAAAAAAAAAA==' } };
const KEY = { keyName: 'k', key: 'hush-key' };

const closedBy = (name) => ({ status: 503, message: expect.stringContaining(name) });

async function expectReported({ status, output }, name, section = 'notRunning') {
  expect(JSON.stringify((await status())[section])).toContain(name);
  await until(() => expect(output()).toMatch(new RegExp(`"(warn|error)".*${name}`)));
}

describe('plugins that cannot run', () => {
  let scene, http, keyed, use, forwarded, refused;

  beforeAll(async () => {
    scene = await startScene();
    ({ http, keyed, use, forwarded, refused } = scene);
  });

  beforeEach(() => scene.reset());

  describe('a guard that is missing', () => {
    it.each([
      ['oauth2', {}],
      ['casdoor', {}],
      ['aiTokenLimiter', {}],
      ['companyAuth', {}],
      ['uploadedJar', JAR],
    ])('%s closes what it covers, in any spelling, and nothing else', async (name, records) => {
      await use(name, {}, { ...PRIVATE, ...records });
      for (const path of ['/api/private/x', '/api//private/x', '/api/private;a/x']) {
        expect(await refused(scene.sendRaw(path)), path).toMatchObject(closedBy(name));
      }
      await forwarded(http.get('/api/public'));
      await expectReported(scene, name);
    });

    it('closes its paths whatever its sort, and with no rule', async () => {
      await keyed('/shenyu/plugin/saveOrUpdate', { name: 'oauth2', enabled: true, sort: 900 }).expect(200);
      const selector = { id: 'bare', pluginName: 'oauth2', type: 1, conditionList: [uri(PRIVATE.match)] };
      await keyed('/shenyu/plugin/selector/saveOrUpdate', { ...selector, continued: false }).expect(200);
      expect(await refused(http.get('/api/private/x'))).toMatchObject(closedBy('oauth2'));
    });

    it('is not passed by a cached response', async () => {
      await use('cache', { timeoutSeconds: 60 });
      await until(() => refused(http.get('/api/private/x').expect(200)));
      await use('casdoor', {}, PRIVATE);
      expect(await refused(http.get('/api/private/x'))).toMatchObject(closedBy('casdoor'));
    });

    it('covers nothing when it is disabled, or has no enabled selector', async () => {
      await use('oauth2', {}, { plugin: { enabled: false } });
      await use('companyAuth', {}, { selector: { enabled: false } });
      await keyed('/shenyu/plugin/saveOrUpdate', { name: 'casdoor', enabled: true }).expect(200);
      await forwarded(http.get('/api/private/x'));

      await keyed('/shenyu/plugin/saveOrUpdate', { name: 'oauth2', enabled: true }).expect(200);
      expect(await refused(http.get('/api/private/x'))).toMatchObject(closedBy('oauth2'));
    });

    it('aiProxy is one where its selector checks a key', async () => {
      await use('aiProxy', {}, { ...PRIVATE, selector: { handle: '{"proxyEnabled":"true"}' } });
      expect(await refused(http.get('/api/private/x'))).toMatchObject(closedBy('aiProxy'));
    });
  });

  it('a missing plugin that guards nothing is skipped, and reported', async () => {
    await use('loggingKafka', {});
    await forwarded(http.get('/api/x'));
    await expectReported(scene, 'loggingKafka');
  });

  describe('a guard that does not parse', () => {
    const JWT = { secretKey: JWT_SECRET };

    it.each([
      ['waf', 'a handle that is cut short', '{"permission":"allow"', undefined],
      ['waf', 'a list for a permission', { permission: ['reject'] }, undefined],
      ['jwt', 'text for a converter', { converter: 'sub' }, JWT],
      ['jwt', 'a space in a header name', { converter: [{ jwtVal: 'sub', headerVal: 'x user' }] }, JWT],
      ['jwt', 'a config that is cut short', {}, `{"secretKey":"${JWT_SECRET}`],
      ['keyAuth', 'a key without quotes', '{"keyName":"k","key":hush-key}', undefined],
      ['basicAuth', 'a list for a handle', '["hush-key"]', undefined],
      ['sign', 'text for a boolean', { signRequestBody: 'yes' }, undefined],
      ['cryptorResponse', 'a handle that is cut short', '{"decryptKey":"hush-key', undefined],
    ])('%s with %s closes what it covers, and shows no secret', async (name, _, handle, config) => {
      await use(name, handle, { ...PRIVATE, config });
      const refusal = await refused(http.get('/api/private/x?k=hush-key').set('token', signJwt({})));
      expect(refusal).toMatchObject(closedBy(name));
      await forwarded(http.get('/api/public'));
      await expectReported(scene, name, 'rejected');

      const shown = JSON.stringify(await scene.status()) + scene.output();
      expect(shown).not.toContain('hush-key');
      expect(shown).not.toContain(JWT_SECRET);
    });

    it('a broken edit closes the route, and a repair opens it', async () => {
      const ids = { ...PRIVATE, selector: { id: 'edited' }, rule: { id: 'edited' } };
      await use('keyAuth', KEY, ids);
      await use('keyAuth', '{', ids);
      expect(await refused(http.get('/api/private/x?k=hush-key'))).toMatchObject(closedBy('keyAuth'));

      await use('keyAuth', KEY, ids);
      await forwarded(http.get('/api/private/x?k=hush-key'));
      expect(JSON.stringify((await scene.status()).rejected)).not.toContain('keyAuth');
    });

    it.each([
      { paramType: 'header', operator: 'regex', paramName: 'x-a', paramValue: '(' },
      { paramType: 'header', operator: 'Groovy', paramName: 'x-a', paramValue: 'true' },
      { paramType: 'geo', operator: '=', paramName: 'country', paramValue: 'x' },
    ])('a bad condition is taken to cover a request ($paramType $operator)', async (bad) => {
      await use('keyAuth', KEY, { match: [uri('/api/private/**'), bad] });
      await use('waf', { permission: 'reject' }, { match: '/api/ruled/**', rule: { conditionDataList: [bad] } });
      expect(await refused(http.get('/api/private/x'))).toMatchObject(closedBy('keyAuth'));
      expect(await refused(http.get('/api/ruled/x'))).toMatchObject(closedBy('waf'));
      await forwarded(http.get('/api/public'));
    });
  });

  it.each(['dubbo', 'grpc', 'sofa', 'tars', 'motan'])('a %s route gets an error that names it', async (rpcType) => {
    const path = `/api/${rpcType}/find`;
    const expectNamed = async () => {
      const { status, message } = await refused(http.get(path));
      expect(status).toBeGreaterThanOrEqual(500);
      expect(message).toContain(rpcType);
    };
    await keyed('/shenyu/meta/saveOrUpdate', { id: rpcType, path, rpcType, enabled: true }).expect(200);
    await expectNamed();
    await use(rpcType, {}, { match: `/api/${rpcType}/**` });
    await expectNamed();
    await forwarded(http.get('/api/http').set('rpc_type', rpcType));
  });
});

describe('yugate.plugins.ignore', () => {
  let scene, http, use, forwarded, refused;

  beforeAll(async () => {
    scene = await startScene({
      settings: { 'yugate.plugins.ignore': ['oauth2', 'uploadedJar', 'keyAuth'] },
      routes: { selectors: [{ plugin: 'casdoor', conditions: [uri('/api/filed/**')], rules: [{}] }] },
    });
    ({ http, use, forwarded, refused } = scene);
  });

  beforeEach(() => scene.reset());

  it('opens the paths of the missing guards that it names, and no others', async () => {
    await use('oauth2', {});
    await use('uploadedJar', {}, JAR);
    await forwarded(http.get('/api/x'));
    await expectReported(scene, 'oauth2');
    expect(await refused(http.get('/api/filed/x'))).toMatchObject(closedBy('casdoor'));
  });

  it('a built-in guard that it names still runs where it can', async () => {
    await use('keyAuth', KEY, PRIVATE);
    await use('keyAuth', '{', { match: '/api/broken' });
    expect(await refused(http.get('/api/private/x'))).toMatchObject({ code: 401 });
    await forwarded(http.get('/api/broken'));
  });
});
