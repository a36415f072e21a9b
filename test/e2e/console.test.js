import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startGateway, writeFiles } from '../support/gateway.js';
import { startUpstream, until } from '../support/net.js';
import { addRoute, uri, usePlugin } from '../support/routes.js';

const SECRET = 'hunter2-hunter2-hunter2-hunter2-hunter2';
const DUMPS = ['plugins', 'pluginData', 'selectorData', 'ruleData', 'metadata', 'metadataCache']
  .concat('selectorMatchCache', 'ruleMatchCache')
  .map((name) => `/actuator/${name}`);
const API = ['/yugate/console/api/overview', '/yugate/console/api/routes'];

test('the console and the dumps need only the key', async (t) => {
  const upstream = await startUpstream(t);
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
  const gateway = await startGateway(t, {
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
    assert.match(page.headers['content-type'], /^text\/html/);
    assert.match(page.headers['content-security-policy'], /default-src 'none'/);
    const links = page.text.match(/(?<=(?:src|href)=")[^"#]+/g);
    assert.ok(links.length >= 3);
    for (const link of links) assert.equal((await gateway.send(link)).status, 200, link);
    assert.equal((await gateway.send('/yugate/console/none.js')).status, 404);
    assert.equal((await gateway.send('/yugate/console/page.controller.js')).status, 403);
  });

  await t.test('all data needs the key, and holds no secret', async () => {
    await gateway.send('/keyed', { headers: { 'x-api-key': SECRET } });
    for (const path of [...API, ...DUMPS, '/yugate/console/api/routes?q=keyed']) {
      assert.equal((await gateway.send(path)).status, 403, path);
      assert.equal((await gateway.send(path, { headers: { localKey: 'wrong' } })).status, 403, path);
      const { status, text, headers } = await gateway.keyed(path);
      assert.deepEqual([status, headers['cache-control']], [200, 'no-store'], path);
      assert.doesNotMatch(text, /hunter2/, path);
    }
    assert.equal((await search('hunter2')).total, 0, 'a search cannot spell a secret out');
  });

  await t.test('routes are searched by name, path, plugin and upstream, a page at a time', async () => {
    const names = async (q) => (await search(q)).rows.map(({ name }) => name);
    assert.deepEqual(await names('R44'), ['r44']);
    assert.deepEqual(await names('/r7/'), ['r7']);
    assert.deepEqual(await names('jwt locked'), ['locked']);
    assert.equal((await search(upstream.address)).total, 46);
    const last = await search(upstream.address, 9000);
    assert.deepEqual([last.offset, last.rows.length], [40, 6]);
    assert.equal((await gateway.keyed('/yugate/console/api/routes?offset=-1')).status, 400);
    assert.equal((await gateway.keyed(`/yugate/console/api/routes?q=${'a'.repeat(201)}`)).status, 400);
  });

  await t.test("the dumps have ShenYu's shapes", async () => {
    const [[plugins], [pluginData], [selectorData], [ruleData], [metadata]] = await Promise.all(DUMPS.map(get));
    assert.equal(plugins.divide, 200);
    assert.deepEqual(JSON.parse(pluginData.jwt.config), { secretKey: '******' });
    const selector = selectorData.divide.find(({ name }) => name === 'r1');
    assert.equal(ruleData[selector.id][0].pluginName, 'divide');
    assert.equal(metadata.m1.appName, 'one');
    assert.deepEqual(await get('/actuator/metadataCache'), [{ '/r1/**': metadata.m1 }]);

    assert.equal(await gateway.answer('/r1/seen'), 'A');
    assert.deepEqual((await get('/actuator/selectorMatchCache'))[0].divide['/r1/seen'], selector);
    assert.deepEqual((await get('/actuator/ruleMatchCache'))[0].divide['/r1/seen'], ruleData[selector.id][0]);
  });

  await t.test('the overview has the traffic of both workers, and a refused routes file', async () => {
    for (let i = 0; i < 6; i++) await gateway.send(i % 2 ? '/r2/x' : '/nowhere');
    writeFiles(gateway.dir, { 'routes.yml': 'routes: [{ nope: 1 }]' });
    await until(async () => {
      const { history, sync, upstreams } = await get(API[0]);
      assert.ok(history.some(({ requests, gatewayErrors, p99Ms }) => requests > 0 && gatewayErrors > 0 && p99Ms > 0));
      assert.deepEqual([sync[0].source, sync[0].state, sync[0].stale], ['file', 'refused', true]);
      assert.match(sync[0].lastError, /routes\.yml:1/);
      assert.equal(upstreams.first[0].origin, upstream.url);
    });
  });
});

test('the overview lists rejected records and plugins that do not run', async (t) => {
  const gateway = await startGateway(t);
  await addRoute(gateway, [uri('/(', 'regex')], await startUpstream(t), {}, { selector: { name: 'typo' } });
  await usePlugin(gateway, 'oauth2', '/private/**', {});
  const { problems } = (await gateway.keyed(API[0])).json;
  assert.deepEqual(
    problems.first.map(({ subject, kind, message }) => [subject, kind, message.length > 0]),
    [
      ['oauth2', 'not running', true],
      ['selector typo (local)', 'rejected', true],
    ],
  );
});

test('without a key these paths are ordinary traffic', async (t) => {
  const upstream = await startUpstream(t);
  const gateway = await startGateway(t, {
    routes: { routes: [{ path: '/**', upstreams: upstream.url }] },
    settings: { 'shenyu.local.enabled': false, 'shenyu.local.sha512Key': undefined },
  });
  for (const path of ['/yugate/console', '/yugate/explain', ...API, ...DUMPS])
    assert.equal(await gateway.answer(path), 'A');
});
