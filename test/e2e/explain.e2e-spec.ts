import fc from 'fast-check';
import { KEY, runCommand, startGateway } from '../support/gateway.js';
import { startUpstream } from '../support/net.js';

const SECRET = 'hunter2';
const ONE_TOKEN = { algorithmName: 'tokenBucket', replenishRate: 0.001, burstCapacity: 1 };
const condition = (paramType, operator, paramValue, paramName) => ({ paramType, operator, paramValue, paramName });

const routesFile = (a, b) => ({
  plugins: { waf: false },
  routes: [
    { name: 'shop', path: '/shop/**', upstreams: a.url, plugins: { contextPath: { contextPath: '/shop' } } },
    { name: 'gold', path: '/shop/**', headers: { 'x-tier': 'gold' }, upstreams: b.url },
    { name: 'writes', path: '/shop/cart/*', methods: ['POST'], upstreams: `${b.url}/base` },
    {
      name: 'pair',
      path: '/pair',
      upstreams: [a.url, { url: b.url, weight: 3 }, { url: `${a.url}/off`, enabled: false }],
    },
    { name: 'none', path: '/none', upstreams: [{ url: a.url, enabled: false }] },
    { name: 'office', path: '/office', conditions: [condition('ip', 'startsWith', '10.')], upstreams: a.url },
    { name: 'hosted', path: '/hosted', host: 'shop.test', upstreams: a.url },
    { name: 'live', path: '/live', upstreams: `ws://${a.address}` },
    { name: 'keyed', path: '/keyed/**', upstreams: a.url, plugins: { keyAuth: { keyName: 'k', key: SECRET } } },
    { name: 'tokened', path: '/tokened', headers: { 'x-api-key': SECRET }, upstreams: a.url },
    {
      name: 'tagged',
      path: '/tagged',
      upstreams: a.url,
      plugins: {
        request: { header: { setHeaders: { authorization: SECRET } }, parameter: { addParameters: { token: SECRET } } },
      },
    },
    { name: 'limited', path: '/limited', upstreams: a.url, plugins: { rateLimiter: ONE_TOKEN } },
    { name: 'moved', path: '/moved', plugins: { redirect: { redirectURI: 'https://example.test/' } } },
    { name: 'ping', path: '/ping', plugins: { mock: { httpStatusCode: 200, responseContent: '{}' } } },
    { name: 'sso', path: '/sso/**', upstreams: a.url, plugins: { oauth2: {} } },
    { name: 'bell\x07\n', path: '/bell', upstreams: a.url },
  ],
  selectors: [
    { plugin: 'divide', name: 'parked', enabled: false, conditions: [condition('uri', '=', '/parked')] },
    { plugin: 'waf', name: 'wall', conditions: [condition('uri', '=', '/parked')] },
    {
      plugin: 'divide',
      name: 'orders',
      conditions: [condition('uri', 'match', '/orders/**')],
      upstreams: [a.url],
      rules: [
        { name: 'beta', conditions: [condition('query', '=', '1', 'beta')] },
        { name: 'reports', conditions: [condition('uri', 'startsWith', '/orders/reports')], sort: 5 },
        { name: 'retired', enabled: false },
      ],
    },
  ],
});

describe('explain', () => {
  let a, b, gateway;

  async function explain(target, more) {
    const { body, text } = await gateway.keyed('/yugate/explain', { method: 'GET', target, ...more }).expect(200);
    const step = (name) => body.steps.find((candidate) => candidate.name === name);
    const lost = (name, loser) => step(name).nearMisses.find((miss) => miss.name === loser)?.reason;
    return { ...body, text, step, lost, urls: body.outcome.upstreams.map(({ url }) => url) };
  }

  beforeAll(async () => {
    [a, b] = [await startUpstream('A'), await startUpstream('B')];
    gateway = await startGateway({
      routes: routesFile(a, b),
      settings: {
        'shenyu.local.enabled': false,
        'shenyu.cross.enabled': true,
        'shenyu.cross.allowedAnyOrigin': true,
        'shenyu.exclude.enabled': true,
        'shenyu.exclude.paths': ['/favicon.ico'],
        'shenyu.switchConfig.collapseSlashes': true,
        'shenyu.selectorMatchCache.cache.enabled': true,
        'shenyu.selectorMatchCache.trie.enabled': true,
        'yugate.errors.status': 'http',
      },
    });
  });

  it('shows the winner, each plugin that acts, the near miss and the URL', async () => {
    const { step, lost, urls } = await explain('/shop/1?color=red', { headers: ['x-tier: silver'] });
    expect(urls).toStrictEqual([`${a.url}/1?color=red`]);
    expect(step('divide').selector.name).toBe('shop');
    expect(step('divide').rule.id).toBeTruthy();
    expect(step('contextPath').effects).toStrictEqual(['the path becomes /1']);
    expect(lost('divide', 'gold')).toBe('header x-tier = gold, but it is "silver"');
    expect(lost('divide', 'office')).toBeUndefined();
    expect(step('divide').otherMisses).toBeGreaterThan(5);
  });

  it('says why one that matches still loses, and why a rule does', async () => {
    expect((await explain('/shop/1', { headers: ['X-Tier: gold'] })).lost('divide', 'shop')).toMatch(/more conditions/);
    const both = await explain('/orders/reports?beta=1');
    expect(both.step('divide').rule.name).toBe('beta');
    expect(both.lost('divide', 'reports')).toMatch(/lower sort/);
    const neither = await explain('/orders/1');
    expect(neither.lost('divide', 'beta')).toBe('query beta = 1, but it is absent');
    expect(neither.lost('divide', 'reports')).toBe('uri startsWith /orders/reports, but it is "/orders/1"');
    expect(neither.lost('divide', 'retired')).toMatch(/disabled/);
    expect(neither.outcome.summary).toMatch(/404.*-102/);
  });

  it('finds a path that nearly matches', async () => {
    expect((await explain('/shops/1')).lost('divide', 'shop')).toMatch(
      /^uri match \/shop\/\*\*, but it is "\/shops\/1"/,
    );
  });

  it('tells of what would match if it were on', async () => {
    expect((await explain('/parked')).notes).toStrictEqual([
      'selector "parked" of divide would match, but it is disabled',
      'selector "wall" of waf would match, but the plugin is not enabled',
    ]);
  });

  it('shows the filters', async () => {
    const cors = await explain('/shop/1', { headers: ['origin: https://example.test'] });
    expect(cors.step('cross').effects.join()).toMatch(/Access-Control-Allow-Origin/);
    expect((await explain('/favicon.ico')).step('exclude').verdict).toBe('answers');
    for (const path of ['/actuator/health', '/yugate/console']) expect((await explain(path)).outcome.kind).toBe('own');
    expect((await explain('/yugate/status')).outcome.status).toBe(403);
    expect((await explain('/shop//a/../%62')).urls).toStrictEqual([`${a.url}/b`]);
  });

  it('takes an address, a host and a websocket URL', async () => {
    expect((await explain('/office')).outcome.status).toBe(404);
    expect((await explain('/office', { peerAddress: '10.1.2.3' })).outcome.kind).toBe('proxied');
    expect((await explain('/office', { headers: ['x-forwarded-for: 10.1.2.3'] })).outcome.kind).toBe('proxied');
    expect((await explain('https://shop.test:8443/hosted')).outcome.kind).toBe('proxied');
    expect((await explain('ws://shop.test/live')).urls).toStrictEqual([`ws://${a.address}/live`]);
  });

  it('lists every upstream with its weight or its state', async () => {
    const { outcome } = await explain('/pair');
    expect(outcome.upstreams.map(({ note }) => note)).toStrictEqual(['weight 1', 'weight 3', 'off']);
  });

  it('runs a guard, and refuses as the gateway does for one that cannot run', async () => {
    expect((await explain('/keyed/1')).step('keyAuth').verdict).toBe('answers');
    expect((await explain('/keyed;x/1')).step('keyAuth').verdict).toBe('answers');
    expect((await explain('/keyed/1', { headers: [`k: ${SECRET}`] })).outcome.kind).toBe('proxied');
    expect((await explain('/sso/1')).outcome.summary).toMatch(/503.*oauth2/);
  });

  it('does not guess what a plugin that it did not run would answer', async () => {
    const { step, outcome } = await explain('/ping');
    expect(step('mock').verdict).toBe('would act');
    expect(outcome.kind).toBe('open');
  });

  it('shows no secret of the configuration', async () => {
    for (const path of ['/keyed/1', '/tokened', '/tagged']) expect((await explain(path)).text).not.toMatch(/hunter2/);
    expect((await explain('/tagged')).step('request').effects.join()).toMatch(/authorization/);
  });

  it('needs the key', async () => {
    await gateway.http.post('/yugate/explain').send({ target: '/' }).expect(403);
  });

  it.each([
    ['a target that is no path', { target: 'shop' }, /target must be a path/],
    ['a method with a space', { target: '/', method: 'G T' }, /method must be/],
    ['a header with no colon', { target: '/', headers: ['no colon'] }, /header 1 must be like/],
    ['headers that are no list', { target: '/', headers: 'a: b' }, /headers must be a list/],
    ['a name for an address', { target: '/', peerAddress: 'me' }, /must be an IP address/],
    ['a question that is too long', { target: `/${'a'.repeat(70_000)}` }, /64 KiB/],
  ])('names what is wrong with %s', async (_, question, message) => {
    const { body } = await gateway.keyed('/yugate/explain', question).expect(400);
    expect(body.message).toMatch(message);
  });

  describe('the command', () => {
    const offline = (...args) => runCommand(['explain', '--config', gateway.configFile, ...args]);
    const online = (...args) => runCommand(['explain', '--url', gateway.url, ...args], { env: { YUGATE_KEY: KEY } });

    it('prints the same from the files and from the gateway', async () => {
      const args = ['GET', '/shop//1', '-H', 'x-tier: silver', '-H', 'origin: https://example.test'];
      const [fromFiles, fromGateway] = await Promise.all([offline(...args), online(...args)]);
      expect(fromFiles).toStrictEqual(fromGateway);
      expect(fromFiles.code).toBe(0);
      expect(fromFiles.output).toMatch(/^plugin +divide +acts +selector "shop"/m);
      expect(fromFiles.output).toMatch(/selector "gold" lost: header x-tier = gold, but it is "silver"/);
      expect(fromFiles.output).toContain(`${a.url}/1`);
    });

    it("knows the gateway's own paths", async () => {
      const { output } = await offline('GET', '/yugate/console', '--json');
      expect(JSON.parse(output).outcome.kind).toBe('own');
    });

    it('escapes control characters', async () => {
      expect((await online('GET', '/bell')).output).toMatch(/selector "bell\\x07\\x0a"/);
    });

    it('fails in one line on a bad target', async () => {
      const output = 'error: target must be a path, such as /shop/1, or a URL\n';
      expect(await offline('GET', 'shop')).toStrictEqual({ code: 1, output });
    });

    it('fails in one line on a wrong key', async () => {
      const output = expect.stringMatching(/^error: .* refused the key.*\n$/);
      expect(await online('GET', '/', '--key', 'wrong')).toStrictEqual({ code: 1, output });
    });
  });

  it('calls no upstream, spends no budget and fills no cache', async () => {
    for (let i = 0; i < 3; i++) expect((await explain('/limited')).step('rateLimiter').verdict).toBe('would act');
    expect([a.sockets.size, a.seen, b.seen]).toStrictEqual([0, [], []]);
    expect((await gateway.keyed('/actuator/selectorMatchCache').expect(200)).text).not.toMatch(/limited/);
    await gateway.http.get('/limited').expect(200, 'A');
    await gateway.http.get('/limited').expect(429);
  });

  it('agrees with what the gateway then does', async () => {
    const first = fc.constantFrom(
      'shop',
      'shop/cart',
      'orders',
      'keyed',
      'keyed;x',
      'none',
      'moved',
      'sso',
      'favicon.ico',
      'yugate',
      'shenyu',
      'actuator/ruleData',
    );
    const rest = fc.array(fc.constantFrom('1', 'reports', '..', '', '%61', 'a%2Fb'), { maxLength: 2 });
    const headers = fc.subarray([
      ['x-tier', 'gold'],
      ['k', SECRET],
    ]);
    const query = fc.constantFrom('', '?beta=1', '?a=%20+b');
    const property = fc.asyncProperty(fc.constantFrom('GET', 'POST'), first, rest, query, headers, async (...given) => {
      const [method, head, tail, search, pairs] = given;
      const target = ['', head, ...tail].join('/') + search;
      const { outcome, urls } = await explain(target, { method, headers: pairs.map((pair) => pair.join(': ')) });
      const { status, text } = await gateway.sendRaw(target, { method, headers: Object.fromEntries(pairs) });
      const reached = { A: a, B: b }[text];
      if (reached) expect(urls).toStrictEqual([reached.url + reached.seen.at(-1).url]);
      else expect(outcome.status).toBe(status);
    });
    await fc.assert(property, { seed: 11, numRuns: 150 });
  });
});
