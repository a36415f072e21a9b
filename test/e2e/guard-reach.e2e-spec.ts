// A guard covers all that its author meant.
import { generateKeyPairSync } from 'node:crypto';
import { startWithExtensions } from '../support/extensions.js';
import { runCommand, startGateway, writeFiles } from '../support/gateway.js';
import { startUpstream, until } from '../support/net.js';
import { startScene } from '../support/plugin-scene.js';
import { addRoute, uri } from '../support/routes.js';
import { signJwt } from '../support/signing.js';

const READINESS = '/actuator/health/readiness';
const REJECT = { permission: 'reject' };
const ip = (operator, paramValue) => ({ paramType: 'ip', operator, paramValue });

describe('on a running gateway', () => {
  let scene, http, use, forwarded, refused;

  beforeAll(async () => {
    scene = await startScene({
      settings: { 'shenyu.exclude.enabled': true, 'shenyu.exclude.paths': ['/api/内部/**'] },
    });
    ({ http, use, forwarded, refused } = scene);
  });

  beforeEach(() => scene.reset());

  const urlFor = async (path) => (await forwarded(scene.sendRaw(path))).url;

  it.each([
    [{ contextPath: '/商店' }, '/%e5%95%86%E5%BA%97/%e6%b0%b4%2fx', '/%e6%b0%b4%2fx'],
    [{ contextPath: '/%E5%95%86%E5%BA%97' }, '/%e5%95%86%e5%ba%97/a%20b', '/a%20b'],
    [{ contextPath: '/商店', addPrefix: '/é' }, '/%E5%95%86%E5%BA%97/%f0%9f%98%80', '/%C3%A9/%f0%9f%98%80'],
  ])('contextPath %j takes %s to %s', async (handle, path, expected) => {
    await addRoute(scene, '/商店/**', scene.upstream);
    await use('contextPath', handle, { match: '/商店/**' });
    expect(await urlFor(path)).toBe(expected);
  });

  it.each([
    ['/api/商品/(.*)', '/goods/$1', '/api/%e5%95%86%E5%93%81/%e6%b0%b4%2f%3F', '/goods/%e6%b0%b4%2f%3F'],
    ['/api/%E5%95%86%E5%93%81/{id}', '/goods/{id}', '/api/%e5%95%86%e5%93%81/a%20b', '/goods/a%20b'],
    ['^/api/(.)(?<rest>.+)', '/${rest}/$1', '/api/%F0%9F%98%80%e6%b0%b4%2525', '/%e6%b0%b4%2525/%F0%9F%98%80'],
    ['(?<=/api)/水(x)?', '/water$1', '/api/%E6%B0%B4/%e6%b0%b4', '/api/water/%e6%b0%b4'],
    ['/api/([\\w%]+)', '/$1', '/api/a%20b', '/a%20b'],
  ])('rewrite of %s to %s takes %s to %s', async (regex, replace, path, expected) => {
    await use('rewrite', { regex, replace });
    expect(await urlFor(path)).toBe(expected);
  });

  it('shenyu.exclude covers a path that is not ASCII', async () => {
    expect(await refused(scene.sendRaw('/api/%e5%86%85%E9%83%A8/x'))).toMatchObject({ status: 200 });
  });

  it('explain reads paths as the chain does', async () => {
    await use('waf', REJECT, { match: '/api/管理/**' });
    const explain = async (target) => (await scene.keyed('/yugate/explain', { target }).expect(200)).text;
    expect(await explain('/api/管理/x')).toContain('forbidden');
    expect(await explain('/api/管/x')).toContain('but it is \\"/api/管/x');
  });

  it('a range covers its clients, however a proxy spells their addresses', async () => {
    await use('waf', REJECT, { match: [ip('match', '203.0.113.0/24, 2001:db8::/32')] });
    const from = (address) => http.get('/api/x').set('x-forwarded-for', address);
    for (const address of ['203.0.113.9', '::FFFF:cb00:7109', '[2001:0DB8:0:0::1]:443']) {
      expect(await refused(from(address)), address).toMatchObject({ status: 403 });
    }
    await forwarded(from('203.0.114.9'));
  });

  it('a limit for each client counts every spelling of one address together', async () => {
    const keyResolverName = 'REMOTE_ADDRESS_KEY_RESOLVER';
    await use('rateLimiter', { algorithmName: 'tokenBucket', replenishRate: 0.001, burstCapacity: 1, keyResolverName });
    await forwarded(http.get('/api/x').set('x-forwarded-for', '2001:db8::1'));
    expect(await refused(http.get('/api/x').set('x-forwarded-for', '2001:DB8:0::01'))).toMatchObject({ code: 429 });
  });

  it.each([
    ['waf', { permission: 'deny' }, [], 'handle.permission must be reject or allow'],
    ['waf', { permission: 'Reject' }, [], 'handle.permission must be reject or allow'],
    ['waf', { permision: 'reject' }, [], 'handle.permission must be reject or allow'],
    ['waf', REJECT, [ip('match', '203.0.113.0/33')], 'a condition: ip must be addresses or CIDR ranges'],
    ['waf', REJECT, [uri('api/private/x')], 'a condition: a uri must start with /'],
    ['basicAuth', {}, [ip('', '10.0.0.1')], 'a condition: operator is missing'],
  ])('%s with %j and the conditions %j refuses what it covers', async (name, handle, conditions, message) => {
    await use(name, handle, { match: [uri('/api/private/**'), ...conditions] });
    expect(await refused(http.get('/api/private/x'))).toMatchObject({ status: 503 });
    await forwarded(http.get('/api/public'));
    expect((await scene.status()).rejected).toMatchObject([{ message }]);
  });

  it('jwt admits no token that was signed with a public key', async () => {
    const secretKey = generateKeyPairSync('ed25519').publicKey.export({ type: 'spki', format: 'pem' });
    await use('jwt', {}, { config: { secretKey } });
    const token = signJwt({}, { secret: secretKey });
    expect(await refused(http.get('/api/x').set('token', token))).toMatchObject({ status: 503 });
    expect((await scene.status()).rejected).toMatchObject([{ message: expect.stringContaining('not a public key') }]);
  });
});

it('a routes file with a slip loads, refuses what that rule covers, and is named by validate', async () => {
  const { url: upstreams } = await startUpstream('A');
  const routes = [
    { path: '/**', upstreams },
    { path: '/private/**', plugins: { waf: { permission: 'deny' } } },
  ];
  const gateway = await startGateway({ routes: { routes } });
  expect([await gateway.answer('/private/x'), await gateway.answer('/x')]).toStrictEqual([503, 'A']);
  expect((await gateway.status()).rejected).toMatchObject([{ origin: 'file', isSlip: true }]);

  const { code, output } = await runCommand(['validate', '--config', gateway.configFile]);
  expect(output).toMatch(/routes\.yml:\d+: routes\[1\]\.plugins\.waf\.permission must be one of reject, allow/);
  expect(code).toBe(0);
});

describe('a guard that may be missing at start-up', () => {
  const AUTH = `export default { name: 'auth', order: 10, role: 'guard', global: true,
    onRequest: ({ headers }) => headers.get('key') ? undefined : { status: 401 } };`;
  const FAILING_SETUP = `export default { name: 'auth', order: 10, setup() { throw new Error('no'); }, onRequest() {} };`;
  let upstreams;

  beforeEach(async () => {
    upstreams = (await startUpstream('A')).url;
  });

  const start = (files, settings = {}, more = {}) =>
    startWithExtensions(files, { settings, routes: { routes: [{ path: '/**', upstreams }], ...more } });
  /** The statuses of a request with no key, and of the readiness probe. */
  const statusesOf = async ({ sendRaw }) => [(await sendRaw('/x')).status, (await sendRaw(READINESS)).status];

  it.each([
    ['does not compile', 1, `import './gone.js'; ${AUTH}`],
    ['throws', 2, `throw new Error('no'); ${AUTH}`],
    ['fails its setup', 2, FAILING_SETUP],
  ])('a file that %s shuts %d workers until it loads', async (_, workers, text) => {
    const gateway = await start({ 'guard.js': text }, { 'shenyu.netty.http.workerCount': workers });
    for (let i = 0; i < 4; i++)
      await gateway.http
        .get('/x')
        .set('key', 'k')
        .expect(503, /guard\.js/);
    await gateway.http.get(READINESS).expect(503, /the extension guard\.js/);
    await gateway.http.get('/actuator/health/liveness').expect(200);

    await gateway.deploy({ 'guard.js': null, 'renamed.js': text });
    expect(await statusesOf(gateway)).toStrictEqual([503, 503]);
    await gateway.deploy({ 'renamed.js': AUTH });
    expect(await statusesOf(gateway)).toStrictEqual([401, 200]);
    await gateway.deploy({ 'later.js': 'not a script' });
    await gateway.http.get('/x').set('key', 'k').expect(200, 'A');
    await gateway.http.get(READINESS).expect(200);
  });

  it('the file is tried again long before the next scan', async () => {
    const gateway = await start({ 'guard.js': `import './_part.js'; ${AUTH}` });
    expect(await statusesOf(gateway)).toStrictEqual([503, 503]);
    gateway.write({ '_part.js': '' });
    await until(async () => expect(await statusesOf(gateway)).toStrictEqual([401, 200]), 30_000);
  });

  it.each([
    ['guard.ts', [401, 200]],
    ['other.js', [503, 503]],
  ])('%s with the plugin name of guard.js gives %j', async (file, statuses) => {
    expect(await statusesOf(await start({ 'guard.js': AUTH, [file]: AUTH }))).toStrictEqual(statuses);
  });

  it('a folder that cannot be read shuts the gateway too', async () => {
    const gateway = await start({}, { 'shenyu.extPlugin.path': 'routes.yml' });
    expect(await statusesOf(gateway)).toStrictEqual([503, 503]);
  });

  it.each(['guard.js', 'guard', 'auth'])('yugate.plugins.ignore takes the name %s', async (name) => {
    const text = FAILING_SETUP.replace('order', `role: 'guard', global: true, order`);
    const gateway = await start({ 'guard.js': text, 'old.jar': 'PK' }, { 'yugate.plugins.ignore': [name] });
    expect(await statusesOf(gateway)).toStrictEqual([200, 200]);
  });

  it("a file's name there also covers the plugin of that name", async () => {
    const gateway = await start(
      { 'auth.js': '{' },
      { 'yugate.plugins.ignore': ['auth.js'] },
      { plugins: { auth: true } },
    );
    expect(await statusesOf(gateway)).toStrictEqual([200, 200]);
  });

  it.each([1, 2])('a plugin that the routes file enables shuts %d workers while nothing provides it', async (count) => {
    const gateway = await start({}, { 'shenyu.netty.http.workerCount': count }, { plugins: { auth: true } });
    await gateway.http.get('/x').expect(503, /auth/);
    await gateway.http.get(READINESS).expect(503, /the plugin auth/);

    await gateway.deploy({ 'guard.js': AUTH });
    await until(async () => expect(await statusesOf(gateway)).toStrictEqual([401, 200]));
    await gateway.deploy({ 'guard.js': null });
    await gateway.http.get('/x').expect(503);
    await until(() => gateway.http.get(READINESS).expect(503));
  });

  it('one with selectors refuses what they cover, and holds readiness only from start-up', async () => {
    const routesWith = (plugins) => [
      { path: '/**', upstreams },
      { path: '/private/**', plugins },
    ];
    const gateway = await start({}, { 'yugate.routes.pollMs': 50 }, { routes: routesWith({ auth: {} }) });
    await gateway.http.get('/private/x').expect(503);
    expect(await statusesOf(gateway)).toStrictEqual([200, 503]);

    writeFiles(gateway.dir, { 'routes.yml': { routes: routesWith({ another: {} }) } });
    await until(() => gateway.http.get('/private/x').expect(503, /another/));
    await until(async () => expect(await statusesOf(gateway)).toStrictEqual([200, 200]));
  });

  it('one that is ignored, switched off, a jar or known to guard nothing does not count', async () => {
    const plugins = { auth: true, off: false, jar: { hasJar: true }, loggingKafka: true, oauth2: true, dubbo: true };
    const gateway = await start({}, { 'yugate.plugins.ignore': ['auth'] }, { plugins });
    expect(await statusesOf(gateway)).toStrictEqual([200, 200]);
  });
});
