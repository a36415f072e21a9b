import { KEY, runCommand, startGateway, writeFiles } from '../support/gateway.js';
import { LOOPBACK, request, startUpstream, until, unusedPort } from '../support/net.js';
import { reservePort } from '../support/ports.js';
import { addRoute } from '../support/routes.js';

const SECRET = 'hunter2hunter2';

const routesText = (up, gone) => `# The lines of this file are tested.
routes:
  - name: shop
    path: [/shop/**, /store/**]
    methods: [GET, POST]
    headers: { x-tier: [gold, silver] }
    upstreams: [${up}, { url: ${gone}, enabled: false }]
    websocket: true
    plugins: { keyAuth: { keyName: k, key: ${SECRET} }, contextPath: false }
  - name: teapot
    path: /lost/teapot
    plugins: { mock: { httpStatusCode: 418, responseContent: '{}' } }
  - name: flaky
    path: /flaky/**
    upstreams: ${up}
  - name: lost
    path: [/lost/**, /missing/**]
    upstreams: ${gone}
selectors:
  - { plugin: divide, name: long, conditions: [{ paramType: uri, operator: '=', paramValue: /long }], upstreams: [${up}], rules: [{}] }
`;

const viewsOf = (gateway) => {
  const get = async (path) => (await gateway.keyed(`/yugate/console/api/${path}`).expect(200)).body;
  const rows = async (search = '') => (await get(`routes?q=${search}`)).rows;
  return {
    rows,
    overview: () => get('overview'),
    explain: async (target) => (await gateway.keyed('/yugate/explain', { target }).expect(200)).body.outcome,
  };
};

// The tests are one story, in order.
describe("a routes file in the console, with two workers, no metrics, no probes and ShenYu's statuses", () => {
  let upstream, gone, gateway, views;

  beforeAll(async () => {
    const respond = ({ url }, response) => response.writeHead(url.includes('broken') ? 502 : 200).end();
    upstream = await startUpstream('A', { respond });
    gone = `http://127.0.0.1:${await unusedPort()}`;
    gateway = await startGateway({
      routes: routesText(upstream.url, gone),
      settings: { 'shenyu.netty.http.workerCount': 2, 'yugate.errors.status': 'shenyu' },
    });
    views = viewsOf(gateway);
  });

  it('has one row for each route as it was written, and one for a selector of the local API', async () => {
    await addRoute(gateway, '/added/**', upstream, {}, { selector: { name: 'added' } });
    const rows = await views.rows();
    expect(rows.map(({ name, origin, line }) => [name, origin, line])).toStrictEqual([
      ['shop', 'file', 3],
      ['teapot', 'file', 10],
      ['flaky', 'file', 13],
      ['lost', 'file', 16],
      ['long', 'file', 20],
      ['added', 'local', undefined],
    ]);
    expect(rows[0]).toMatchObject({
      written: { paths: ['/shop/**', '/store/**'], methods: ['GET', 'POST'], hosts: [] },
      matches: ['header x-tier is one of gold, silver'],
      plugins: [
        { name: 'keyAuth', state: 'on' },
        { name: 'contextPath', state: 'off' },
      ],
      health: [
        { url: upstream.url, state: 'not probed' },
        { url: gone, state: 'off' },
      ],
    });
    expect(rows[5]).toMatchObject({
      matches: ['uri match /added/**'],
      health: [{ url: upstream.url, state: 'not probed' }],
    });
    expect((await views.overview()).problems.total).toBe(0);
  });

  it('counts a request for its route on any of its paths, whether an upstream, a guard or mock answers', async () => {
    for (const path of ['/shop/1', '/store/1', '/store/2']) {
      await gateway.http.get(`${path}?k=${SECRET}`).set('x-tier', 'gold').expect(200);
    }
    expect(await gateway.answer('/shop/1', { headers: { 'x-tier': 'gold' } })).toBe(401);
    await gateway.http.get('/lost/teapot').expect(418);
    await gateway.http.get('/added/1').expect(200);
    await until(async () => {
      const rows = await views.rows();
      const counts = rows.map(({ traffic }) => [traffic.requests, traffic.clientErrors, traffic.serverErrors].join());
      expect(counts).toStrictEqual(['4,1,0', '1,1,0', '0,0,0', '0,0,0', '0,0,0', '1,0,0']);
      expect(rows[0].traffic.perSecond).toBeGreaterThan(0);
      expect(rows[0].traffic.p99Ms).toBeGreaterThan(0);
    });
  });

  it('splits errors by the status that they stand for, and keeps rare ones through a flood', async () => {
    for (let i = 0; i < 4; i++) await gateway.http.get(`/flaky/broken;jsessionid=${SECRET}?t=${SECRET}`).expect(502);
    for (let i = 0; i < 60; i++) await gateway.http.get(`/nowhere/${i}`).expect(200);
    await until(async () => {
      const { byStatus } = (await views.overview()).errors;
      expect(byStatus.slice(0, 2)).toStrictEqual([
        { status: 404, sentStatus: 200, code: -107, source: 'gateway', count: 60 },
        { status: 502, sentStatus: 502, source: 'upstream', count: 4 },
      ]);
    });
    const overview = await views.overview();
    const latest = overview.errors.latest.map(({ route, status, cause }) => `${route} ${status} ${cause}`);
    expect(latest).toStrictEqual([
      ...Array(3).fill('undefined 404 No route matches the request'),
      'flaky 502 The upstream answered 502 Bad Gateway',
      ...latest.slice(4),
    ]);
    expect(latest.slice(4).sort()).toStrictEqual([
      expect.stringMatching(/^shop 401 \w/),
      "teapot 418 A plugin answered 418 I'm a Teapot",
    ]);
    expect(overview.errors.latest[3]).toMatchObject({ method: 'GET', path: '/flaky/broken', upstream: upstream.url });
    expect(JSON.stringify([overview, await views.rows()])).not.toContain(SECRET);
  });

  it('a route whose upstream refuses connections is one problem, and comes before one that answers 502', async () => {
    for (let i = 0; i < 3; i++) await gateway.http.get('/lost/1').expect(500);
    const reason = expect.stringMatching(/3 connections in a row failed: .*ECONNREFUSED/);
    expect((await gateway.status()).routesWithoutUpstream).toMatchObject({
      total: 1,
      first: [{ name: 'lost', upstreams: [{ url: gone, state: 'failing', reason }] }],
    });
    expect((await views.overview()).problems.first).toMatchObject([
      { subject: 'route lost', kind: 'no live upstream', message: reason },
      { subject: 'route flaky', kind: 'failing' },
    ]);
    expect((await views.rows()).slice(0, 3).map(({ name, trouble }) => [name, trouble])).toStrictEqual([
      ['lost', 'no live upstream'],
      ['flaky', 'failing'],
      ['shop', undefined],
    ]);
    expect(await views.explain('/lost/1')).toMatchObject({
      summary: 'Proxied, but no upstream of the route takes connections',
      upstreams: [{ url: `${gone}/lost/1`, reason }],
    });
    await until(async () => {
      const [latest] = (await views.overview()).errors.latest;
      expect(latest).toMatchObject({ route: 'lost', status: 502, cause: expect.stringContaining('ECONNREFUSED') });
    });
  });

  it('one response, in either worker, ends that problem', async () => {
    await startUpstream('B', { port: Number(new URL(gone).port) });
    await gateway.http.get('/lost/1').expect(200, 'B');
    expect((await gateway.status()).routesWithoutUpstream.total).toBe(0);
  });

  it('follows an edit that only moves the lines', async () => {
    writeFiles(gateway.dir, { 'routes.yml': `\n\n${routesText(upstream.url, gone)}` });
    await until(async () => expect((await views.rows('shop'))[0].line).toBe(5));
  });
});

describe('routes whose upstreams the probes find down', () => {
  let gone, metricsPort, gateway, views;

  beforeAll(async () => {
    const upstream = await startUpstream();
    gone = `http://127.0.0.1:${await unusedPort()}`;
    metricsPort = await reservePort();
    const dead = Array.from({ length: 120 }, (_, i) => ({ name: `dead-${i}`, path: `/dead/${i}`, upstreams: gone }));
    const routes = [
      { name: 'half', path: '/half', upstreams: [upstream.url, gone] },
      { name: 'trusting', path: '/trusting', upstreams: { url: gone, healthCheckEnabled: false } },
      ...dead,
    ];
    gateway = await startGateway({
      routes: { routes },
      settings: {
        'shenyu.upstreamCheck.enabled': true,
        'shenyu.upstreamCheck.interval': 50,
        'shenyu.metrics': { enabled: true, host: LOOPBACK, port: metricsPort },
      },
    });
    views = viewsOf(gateway);
    await until(async () => expect((await gateway.status()).routesWithoutUpstream.total).toBe(120));
  });

  it('are all counted, and the first hundred are listed', async () => {
    const { problems } = await views.overview();
    expect([problems.total, problems.first.length]).toStrictEqual([120, 100]);
    expect(problems.first[0]).toMatchObject({ subject: 'route dead-0', message: expect.stringContaining(gone) });
  });

  it('are a gauge of the metrics', async () => {
    await until(async () =>
      expect((await request(metricsPort, '/metrics')).text).toMatch(/^yugate_routes_without_upstream 120$/m),
    );
  });

  it('a row tells a probed upstream from one that its route trusts', async () => {
    const statesOf = async (name) => (await views.rows(name))[0].health.map(({ state }) => state);
    expect([await statesOf('half'), await statesOf('trusting')]).toStrictEqual([['up', 'down'], ['not probed']]);
  });

  it('explain names the dead upstream and the reason, in the API and the command', async () => {
    const reason = expect.stringMatching(/^its probe failed: .*ECONNREFUSED/);
    expect(await views.explain('/dead/7')).toMatchObject({
      kind: 'answered',
      summary: expect.stringMatching(/^No upstream of the route is live\. .*-119/),
      upstreams: [{ url: gone, note: 'down', reason }],
    });
    expect((await views.explain('/half')).upstreams).toMatchObject([{ note: 'weight 1' }, { note: 'down', reason }]);
    const { output } = await runCommand(['explain', '--url', gateway.url, 'GET', '/dead/7'], {
      env: { YUGATE_KEY: KEY },
    });
    expect(output).toContain(`${gone}  (down: its probe failed: `);
  });
});
