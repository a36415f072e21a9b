import { startGateway, writeFiles } from '../support/gateway.js';
import { startUpstream, until } from '../support/net.js';
import { addRoute, uri, usePlugin } from '../support/routes.js';

const SECRET = 'hunter2-hunter2-hunter2-hunter2-hunter2';
const DUMPS = ['plugins', 'pluginData', 'selectorData', 'ruleData', 'metadata', 'metadataCache']
  .concat('selectorMatchCache', 'ruleMatchCache')
  .map((name) => `/actuator/${name}`);
const API = ['/yugate/console/api/overview', '/yugate/console/api/routes'];

test('the console and the dumps need only the key', async () => {
  const upstream = await startUpstream();
  const numbered = Array.from({ length: 45 }, (_, i) => ({
    name: `r${i}`,
    path: `/r${i}/**`,
    upstreams: upstream.url,
  }));
  const routes = {
    plugins: { jwt: { secretKey: SECRET } },
    routes: [
      ...numbered,
      { name: 'locked', path: '/locked/**', upstreams: upstream.url, plugins: { jwt: {} } },
      {
        name: 'keyed',
        path: '/keyed',
        headers: { 'x-api-key': SECRET },
        plugins: { keyAuth: { keyName: 'k', key: SECRET } },
      },
    ],
    metadata: [{ id: 'm1', path: '/r1/**', appName: 'one' }],
  };
  const gateway = await startGateway({
    routes,
    settings: {
      'shenyu.netty.http.workerCount': 2,
      'shenyu.local.enabled': false,
      'shenyu.health.enabled': false,
      'shenyu.selectorMatchCache.cache.enabled': true,
      'shenyu.ruleMatchCache.cache.enabled': true,
    },
  });
  const get = async (path) => (await gateway.keyed(path)).json;
  const search = (q, offset = 0) => get(`/yugate/console/api/routes?${new URLSearchParams({ q, offset })}`);

  await t.test('the page and its files need no key, and name no other host', async () => {
    const page = await gateway.send('/yugate/console');
    expect(page.headers['content-type']).toMatch(/^text\/html/);
    expect(page.headers['content-security-policy']).toMatch(/default-src 'none'/);
    const links = page.text.match(/(?<=(?:src|href)=")[^"#]+/g);
    expect(links.length).toBeGreaterThanOrEqual(3);
    for (const link of links) expect((await gateway.send(link)).status, link).toBe(200);
    expect((await gateway.send('/yugate/console/none.js')).status).toBe(404);
    expect((await gateway.send('/yugate/console/page.controller.js')).status).toBe(403);
  });

  await t.test('all data needs the key, and holds no secret', async () => {
    await gateway.send('/keyed', { headers: { 'x-api-key': SECRET } });
    for (const path of [...API, ...DUMPS, '/yugate/console/api/routes?q=keyed']) {
      expect((await gateway.send(path)).status, path).toBe(403);
      expect((await gateway.send(path, { headers: { localKey: 'wrong' } })).status, path).toBe(403);
      const { status, text, headers } = await gateway.keyed(path);
      expect([status, headers['cache-control']], path).toStrictEqual([200, 'no-store']);
      expect(text, path).not.toMatch(/hunter2/);
    }
    expect((await search('hunter2')).total, 'a search cannot spell a secret out').toBe(0);
  });

  await t.test('routes are searched by name, path, plugin and upstream, a page at a time', async () => {
    const names = async (q) => (await search(q)).rows.map(({ name }) => name);
    expect(await names('R44')).toStrictEqual(['r44']);
    expect(await names('/r7/')).toStrictEqual(['r7']);
    expect(await names('jwt locked')).toStrictEqual(['locked']);
    expect((await search(upstream.address)).total).toBe(46);
    const last = await search(upstream.address, 9000);
    expect([last.offset, last.rows.length]).toStrictEqual([40, 6]);
    expect((await gateway.keyed('/yugate/console/api/routes?offset=-1')).status).toBe(400);
    expect((await gateway.keyed(`/yugate/console/api/routes?q=${'a'.repeat(201)}`)).status).toBe(400);
  });

  await t.test("the dumps have ShenYu's shapes", async () => {
    const [[plugins], [pluginData], [selectorData], [ruleData], [metadata]] = await Promise.all(DUMPS.map(get));
    expect(plugins.divide).toBe(200);
    expect(JSON.parse(pluginData.jwt.config)).toStrictEqual({ secretKey: '******' });
    const selector = selectorData.divide.find(({ name }) => name === 'r1');
    expect(ruleData[selector.id][0].pluginName).toBe('divide');
    expect(metadata.m1.appName).toBe('one');
    expect(await get('/actuator/metadataCache')).toStrictEqual([{ '/r1/**': metadata.m1 }]);

    expect(await gateway.answer('/r1/seen')).toBe('A');
    expect((await get('/actuator/selectorMatchCache'))[0].divide['/r1/seen']).toStrictEqual(selector);
    expect((await get('/actuator/ruleMatchCache'))[0].divide['/r1/seen']).toStrictEqual(ruleData[selector.id][0]);
  });

  await t.test('the overview has the traffic of both workers, and a refused routes file', async () => {
    for (let i = 0; i < 6; i++) await gateway.send(i % 2 ? '/r2/x' : '/nowhere');
    writeFiles(gateway.dir, { 'routes.yml': 'routes: [{ nope: 1 }]' });
    await until(async () => {
      const { history, sync, upstreams } = await get(API[0]);
      expect(
        history.some(({ requests, gatewayErrors, p99Ms }) => requests > 0 && gatewayErrors > 0 && p99Ms > 0),
      ).toBeTruthy();
      expect([sync[0].source, sync[0].state, sync[0].stale]).toStrictEqual(['file', 'refused', true]);
      expect(sync[0].lastError).toMatch(/routes\.yml:1/);
      expect(upstreams.first[0].origin).toBe(upstream.url);
    });
  });
});

test('the overview lists rejected records and plugins that do not run', async () => {
  const gateway = await startGateway();
  await addRoute(gateway, [uri('/(', 'regex')], await startUpstream(), {}, { selector: { name: 'typo' } });
  await usePlugin(gateway, 'oauth2', '/private/**', {});
  const { problems } = (await gateway.keyed(API[0])).json;
  expect(problems.first.map(({ subject, kind, message }) => [subject, kind, message.length > 0])).toStrictEqual([
    ['oauth2', 'not running', true],
    ['selector typo (local)', 'rejected', true],
  ]);
});

test('without a key these paths are ordinary traffic', async () => {
  const upstream = await startUpstream();
  const gateway = await startGateway({
    routes: { routes: [{ path: '/**', upstreams: upstream.url }] },
    settings: { 'shenyu.local.enabled': false, 'shenyu.local.sha512Key': undefined },
  });
  for (const path of ['/yugate/console', '/yugate/explain', ...API, ...DUMPS])
    expect(await gateway.answer(path)).toBe('A');
});
