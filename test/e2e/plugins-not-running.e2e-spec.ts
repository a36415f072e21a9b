// A plugin that the gateway cannot run must never leave open what it was meant to close.
import { until } from '../support/net.js';
import { JWT_SECRET, signJwt, startScene } from '../support/plugin-scene.js';
import { uri } from '../support/routes.js';

const PRIVATE = { match: '/api/private/**' };
const JAR = { plugin: { pluginJar: 'UEsFBgAAAAAAAAAAAAAAAAAAAAAAAA==' } };
const KEY = { keyName: 'k', key: 'hush-key' };

async function assertClosed({ refused }, name, path = '/api/private/x', request) {
  const [status, , message] = await refused(path, request);
  expect(status, path).toBe(503);
  expect(message).toMatch(new RegExp(name));
}

async function assertReported({ status, output }, name, section = 'notRunning') {
  expect(JSON.stringify((await status())[section])).toMatch(new RegExp(name));
  await until(() => expect(output()).toMatch(new RegExp(`"(warn|error)".*${name}`)));
}

async function missingGuardCases(scene) {
  const { test, use, forwarded, keyed } = scene;
  const missing = { oauth2: {}, casdoor: {}, aiTokenLimiter: {}, companyAuth: {}, uploadedJar: JAR };
  for (const [name, records] of Object.entries(missing)) {
    await test(`${name}: closes what it covers, in any spelling, and nothing else`, async () => {
      await use(name, {}, { ...PRIVATE, ...records });
      for (const path of ['/api/private/x', '/api//private/x', '/api/private;a/x'])
        await assertClosed(scene, name, path);
      await forwarded('/api/public');
      await assertReported(scene, name);
    });
  }

  await test('closes its paths whatever its sort, and with no rule', async () => {
    await keyed('/shenyu/plugin/saveOrUpdate', { name: 'oauth2', enabled: true, sort: 900 });
    const selector = { id: 'bare', pluginName: 'oauth2', type: 1, conditionList: [uri(PRIVATE.match)] };
    await keyed('/shenyu/plugin/selector/saveOrUpdate', { ...selector, continued: false });
    await assertClosed(scene, 'oauth2');
  });

  await test('is not passed by a cached response', async () => {
    await use('cache', { timeoutSeconds: 60 });
    await until(async () => expect((await scene.refused('/api/private/x'))[0]).toBe(200));
    await use('casdoor', {}, PRIVATE);
    await assertClosed(scene, 'casdoor');
  });

  await test('covers nothing when it is disabled, or has no enabled selector', async () => {
    await use('oauth2', {}, { plugin: { enabled: false } });
    await use('companyAuth', {}, { selector: { enabled: false } });
    await keyed('/shenyu/plugin/saveOrUpdate', { name: 'casdoor', enabled: true });
    await forwarded('/api/private/x');
    await keyed('/shenyu/plugin/saveOrUpdate', { name: 'oauth2', enabled: true });
    await assertClosed(scene, 'oauth2');
  });

  await test('aiProxy is a guard where its selector checks a key', async () => {
    await use('aiProxy', {}, { ...PRIVATE, selector: { handle: '{"proxyEnabled":"true"}' } });
    await assertClosed(scene, 'aiProxy');
  });

  await test('a plugin that guards nothing is skipped, and reported', async () => {
    await use('loggingKafka', {});
    await forwarded('/api/x');
    await assertReported(scene, 'loggingKafka');
  });
}

async function unreadableGuardCases(scene) {
  const { test, use, forwarded, output } = scene;
  const unreadable = [
    ['waf', '{"permission":"allow"'],
    ['waf', { permission: ['reject'] }],
    ['jwt', { converter: 'sub' }, { secretKey: JWT_SECRET }],
    ['jwt', { converter: [{ jwtVal: 'sub', headerVal: 'x user' }] }, { secretKey: JWT_SECRET }],
    ['jwt', {}, `{"secretKey":"${JWT_SECRET}`],
    ['keyAuth', '{"keyName":"k","key":hush-key}'],
    ['basicAuth', '["hush-key"]'],
    ['sign', { signRequestBody: 'yes' }],
    ['cryptorResponse', '{"decryptKey":"hush-key'],
  ];
  for (const [index, [name, handle, config]] of unreadable.entries()) {
    await test(`${name}: a handle or config that does not parse closes what it covers (${index})`, async () => {
      await use(name, handle, { ...PRIVATE, config });
      await assertClosed(scene, name, '/api/private/x?k=hush-key', { headers: { token: signJwt({}) } });
      await forwarded('/api/public');
      await assertReported(scene, name, 'rejected');
      const shown = JSON.stringify(await scene.status()) + output();
      expect(!shown.includes('hush-key') && !shown.includes(JWT_SECRET), 'a secret was shown').toBeTruthy();
    });
  }

  await test('a broken edit closes the route, and a repair opens it', async () => {
    const ids = { ...PRIVATE, selector: { id: 'edited' }, rule: { id: 'edited' } };
    await use('keyAuth', KEY, ids);
    await use('keyAuth', '{', ids);
    await assertClosed(scene, 'keyAuth', '/api/private/x?k=hush-key');
    await use('keyAuth', KEY, ids);
    await forwarded('/api/private/x?k=hush-key');
    expect(JSON.stringify((await scene.status()).rejected)).not.toMatch(/keyAuth/);
  });

  const badConditions = [
    { paramType: 'header', operator: 'regex', paramName: 'x-a', paramValue: '(' },
    { paramType: 'header', operator: 'Groovy', paramName: 'x-a', paramValue: 'true' },
    { paramType: 'geo', operator: '=', paramName: 'country', paramValue: 'x' },
  ];
  for (const bad of badConditions) {
    await test(`a condition that does not parse may cover a request (${bad.paramType} ${bad.operator})`, async () => {
      await use('keyAuth', KEY, { match: [uri('/api/private/**'), bad] });
      await use('waf', { permission: 'reject' }, { match: '/api/ruled/**', rule: { conditionDataList: [bad] } });
      await assertClosed(scene, 'keyAuth');
      await assertClosed(scene, 'waf', '/api/ruled/x');
      await forwarded('/api/public');
    });
  }
}

async function rpcCases({ test, use, keyed, forwarded, refused }) {
  for (const rpcType of ['dubbo', 'grpc', 'sofa', 'tars', 'motan']) {
    await test(`a ${rpcType} route gets an error that names it`, async () => {
      const path = `/api/${rpcType}/find`;
      await keyed('/shenyu/meta/saveOrUpdate', { id: rpcType, path, rpcType, enabled: true });
      const assertNamed = async () => {
        const [status, , message] = await refused(path);
        expect(status, String(status)).toBeGreaterThanOrEqual(500);
        expect(message).toMatch(new RegExp(rpcType));
      };
      await assertNamed();
      await use(rpcType, {}, { match: `/api/${rpcType}/**` });
      await assertNamed();
      await forwarded('/api/http', { headers: { rpc_type: rpcType } });
    });
  }
}

test('plugins that cannot run', async () => {
  const scene = await startScene();
  for (const cases of [missingGuardCases, unreadableGuardCases, rpcCases]) await cases(scene);
});

test('yugate.plugins.ignore opens the paths of the plugins that it names, and no others', async () => {
  const routes = { selectors: [{ plugin: 'casdoor', conditions: [uri('/api/filed/**')], rules: [{}] }] };
  const scene = await startScene({
    settings: { 'yugate.plugins.ignore': ['oauth2', 'uploadedJar', 'keyAuth'] },
    routes,
  });
  await scene.test('guards that we lack', async () => {
    await scene.use('oauth2', {});
    await scene.use('uploadedJar', {}, JAR);
    await scene.forwarded('/api/x');
    await assertReported(scene, 'oauth2');
    await assertClosed(scene, 'casdoor', '/api/filed/x');
  });
  await scene.test('a built-in guard still runs where it can', async () => {
    await scene.use('keyAuth', KEY, PRIVATE);
    await scene.use('keyAuth', '{', { match: '/api/broken' });
    expect((await scene.refused('/api/private/x'))[1]).toBe(401);
    await scene.forwarded('/api/broken');
  });
});
