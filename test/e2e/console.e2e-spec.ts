import { startGateway, writeFiles } from '../support/gateway.js';
import { startUpstream, until } from '../support/net.js';
import { addRoute, uri, usePlugin } from '../support/routes.js';

const SECRET = 'hunter2-hunter2-hunter2-hunter2-hunter2';
const DUMPS = ['plugins', 'pluginData', 'selectorData', 'ruleData', 'metadata', 'metadataCache']
  .concat('selectorMatchCache', 'ruleMatchCache')
  .map((name) => `/actuator/${name}`);
const OVERVIEW = '/yugate/console/api/overview';
const ROUTES = '/yugate/console/api/routes';

function routesFile(upstream) {
  const numbered = Array.from({ length: 45 }, (_, i) => ({
    name: `r${i}`,
    path: `/r${i}/**`,
    upstreams: upstream.url,
  }));
  return {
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
}

describe('the console and the dumps, with a key and nothing else switched on', () => {
  let upstream, gateway;

  const get = async (path) => (await gateway.keyed(path).expect(200)).body;
  const search = (q, offset = 0) => get(`${ROUTES}?${new URLSearchParams({ q, offset })}`);

  beforeAll(async () => {
    upstream = await startUpstream();
    gateway = await startGateway({
      routes: routesFile(upstream),
      settings: {
        'shenyu.netty.http.workerCount': 2,
        'shenyu.local.enabled': false,
        'shenyu.health.enabled': false,
        'shenyu.selectorMatchCache.cache.enabled': true,
        'shenyu.ruleMatchCache.cache.enabled': true,
      },
    });
  });

  it('the page and its files need no key, and name no other host', async () => {
    const page = await gateway.http
      .get('/yugate/console')
      .expect(200)
      .expect('content-type', /^text\/html/)
      .expect('content-security-policy', /default-src 'none'/);
    const links = page.text.match(/(?<=(?:src|href)=")[^"#]+/g);
    expect(links.length).toBeGreaterThanOrEqual(3);
    for (const link of links) {
      expect(link).toMatch(/^console\//);
      await gateway.http.get(`/yugate/${link}`).expect(200);
    }
  });

  it('a slash at the end, which would shift those relative links, is redirected away', async () => {
    await gateway.http.get('/yugate/console/').expect(302).expect('location', '../console');
  });

  it('no other file is served', async () => {
    await gateway.http.get('/yugate/console/none.js').expect(404);
    await gateway.http.get('/yugate/console/page.controller.js').expect(403);
  });

  describe('after a request that carried a secret', () => {
    beforeAll(() => gateway.http.get('/keyed').set('x-api-key', SECRET));

    it.each([OVERVIEW, ROUTES, `${ROUTES}?q=keyed`, ...DUMPS])(
      '%s needs the key, and holds no secret',
      async (path) => {
        await gateway.http.get(path).expect(403);
        await gateway.http.get(path).set('localKey', 'wrong').expect(403);
        const { text } = await gateway.keyed(path).expect(200).expect('cache-control', 'no-store');
        expect(text).not.toMatch(/hunter2/);
      },
    );

    it('a search cannot spell a secret out', async () => {
      expect((await search('hunter2')).total).toBe(0);
    });
  });

  it.each([
    ['name', 'R44', 'r44'],
    ['path', '/r7/', 'r7'],
    ['plugin', 'jwt locked', 'locked'],
  ])('routes are searched by %s', async (_, query, found) => {
    const { rows } = await search(query);
    expect(rows.map(({ name }) => name)).toStrictEqual([found]);
  });

  it('routes are searched by upstream, a page at a time', async () => {
    expect((await search(upstream.address)).total).toBe(46);
    const last = await search(upstream.address, 9000);
    expect(last.offset).toBe(40);
    expect(last.rows).toHaveLength(6);
  });

  it('a search with a negative offset or too long a text is refused', async () => {
    await gateway.keyed(ROUTES).query({ offset: -1 }).expect(400);
    await gateway.keyed(`${ROUTES}?q=${'a'.repeat(201)}`).expect(400);
  });

  it("the dumps have ShenYu's shapes", async () => {
    const [[plugins], [pluginData], [selectorData], [ruleData], [metadata]] = await Promise.all(DUMPS.map(get));
    expect(plugins.divide).toBe(200);
    expect(JSON.parse(pluginData.jwt.config)).toStrictEqual({ secretKey: '******' });
    const selector = selectorData.divide.find(({ name }) => name === 'r1');
    expect(ruleData[selector.id][0].pluginName).toBe('divide');
    expect(metadata.m1.appName).toBe('one');
    expect(await get('/actuator/metadataCache')).toStrictEqual([{ '/r1/**': metadata.m1 }]);

    await gateway.http.get('/r1/seen').expect(200, 'A');
    expect((await get('/actuator/selectorMatchCache'))[0].divide['/r1/seen']).toStrictEqual(selector);
    expect((await get('/actuator/ruleMatchCache'))[0].divide['/r1/seen']).toStrictEqual(ruleData[selector.id][0]);
  });

  it('the overview has the traffic of both workers, and a refused routes file', async () => {
    for (let i = 0; i < 6; i++) await gateway.http.get(i % 2 ? '/r2/x' : '/nowhere');
    writeFiles(gateway.dir, { 'routes.yml': 'routes: [{ nope: 1 }]' });
    await until(async () => {
      const { history, sync, upstreams } = await get(OVERVIEW);
      expect(history.some(({ requests, gatewayErrors, p99Ms }) => requests > 0 && gatewayErrors > 0 && p99Ms > 0)).toBe(
        true,
      );
      expect(sync[0]).toMatchObject({ source: 'file', state: 'refused', stale: true });
      expect(sync[0].lastError).toMatch(/routes\.yml:1/);
      expect(upstreams.first[0].origin).toBe(upstream.url);
    });
  });
});

describe('the console', () => {
  it('the overview lists rejected records and plugins that do not run', async () => {
    const gateway = await startGateway();
    await addRoute(gateway, [uri('/(', 'regex')], await startUpstream(), {}, { selector: { name: 'typo' } });
    await usePlugin(gateway, 'oauth2', '/private/**', {});
    const { problems } = (await gateway.keyed(OVERVIEW).expect(200)).body;
    expect(problems.first).toMatchObject([
      { subject: 'oauth2', kind: 'not running', message: expect.stringMatching(/./) },
      { subject: 'selector typo (local)', kind: 'rejected', message: expect.stringMatching(/./) },
    ]);
  });

  it('without a key, its paths and those of the dumps are ordinary traffic', async () => {
    const upstream = await startUpstream();
    const gateway = await startGateway({
      routes: { routes: [{ path: '/**', upstreams: upstream.url }] },
      settings: { 'shenyu.local.enabled': false, 'shenyu.local.sha512Key': undefined },
    });
    for (const path of ['/yugate/console', '/yugate/explain', OVERVIEW, ROUTES, ...DUMPS]) {
      await gateway.http.get(path).expect(200, 'A');
    }
  });
});
