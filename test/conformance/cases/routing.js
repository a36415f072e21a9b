import { CACHES_ON, expectError, upstream, uri, when } from '../kit.js';

/** One case for a condition: `table` is [path, request options, whether it matches]. */
const condition = (name, tested, table, extra = {}) => ({
  name,
  ...extra,
  async run(scene) {
    await scene.route([tested], await upstream('A'));
    for (const [path, options, matches] of table) {
      expect(await scene.answer(path, options), `${path} ${JSON.stringify(options)}`).toBe(matches ? 'A' : -107);
    }
  },
});
const paths = (operator, pattern, hits, misses, extra) =>
  condition(
    `uri ${operator} ${pattern}`,
    uri(pattern, operator),
    [...hits.map((path) => [path, {}, true]), ...misses.map((path) => [path, {}, false])],
    extra,
  );
const tier = (value) => ({ headers: { 'x-tier': value } });
const forwardedFor = (value) => ({ headers: { 'x-forwarded-for': value } });

export default [
  paths('match', '/a/**', ['/a', '/a/', '/a/b/c', '/a/b?x=1'], ['/ab', '/A/b', '/']),
  paths('match', '/a/*', ['/a/b', '/a/'], ['/a', '/a/b/c', '/a/b/']),
  paths('match', '/a/**/z', ['/a/z', '/a/b/c/z'], ['/a/z/b', '/a/bz']),
  paths('match', '/a/?.j*n', ['/a/x.json', '/a/y.jn'], ['/a/xy.json', '/a/.json', '/a/xxjson']),
  paths('match', '/a/{id:\\d+}/x', ['/a/12/x'], ['/a/1b/x', '/a/x']),
  paths('match', '/a', ['/a'], ['/a/', '/a/b']),
  paths('match', 'a/**', [], ['/a', '/a/b']),
  paths('pathPattern', '/a/**', ['/a', '/a/', '/a/b/c'], ['/ab']),
  paths('pathPattern', '/a/{id}', ['/a/1', '/a/x.y'], ['/a', '/a/', '/a/1/2']),
  paths('pathPattern', '/a/{*rest}', ['/a', '/a/b/c'], ['/b']),
  paths('pathPattern', '/a/水', ['/a/%E6%B0%B4'], ['/a/x']),
  paths('pathPattern', '/a/b', ['/a/b', '/a/b;v=1'], ['/a/bc']),
  paths('=', ' /a/b ', ['/a/b', '/a/b?x=1'], ['/a/b/', '/a/B']),
  paths('startsWith', '/a', ['/a', '/ab'], ['/b/a']),
  paths('endsWith', '.js', ['/a/b.js', '/a.js?v=1'], ['/a.json']),
  paths('contains', 'min', ['/admin/x'], ['/x?q=min']),
  paths('regex', '/a/[0-9]+|/b', ['/a/12', '/b'], ['/a/12/x', '/x/b', '/b/x']),
  paths('regex', '(?i)/shop/\\p{L}+', ['/SHOP/abc'], ['/shop/1']),
  paths('regex', '/(?!admin).*', ['/shop'], ['/admin/x'], { differs: 'ShenYu took look-ahead until 2.7.1' }),
  paths('exclude', '/a/**', ['/b'], ['/a/b']),

  condition('header =', when('header', '=', 'gold', 'X-Tier'), [
    ['/', tier('gold'), true],
    ['/', tier(['gold', 'tin']), true],
    ['/', tier(['tin', 'gold']), false],
    ['/', tier('Gold'), false],
    ['/', {}, false],
  ]),
  condition('header match means contains', when('header', 'match', 'ol', 'x-tier'), [
    ['/', tier('gold'), true],
    ['/', tier('tin'), false],
  ]),
  condition('header exclude needs a value', when('header', 'exclude', 'ol', 'x-tier'), [
    ['/', tier('tin'), true],
    ['/', tier('gold'), false],
    ['/', {}, false],
  ]),
  condition('header isBlank', when('header', 'isBlank', '', 'x-tier'), [
    ['/', {}, true],
    ['/', tier(''), true],
    ['/', tier('x'), false],
  ]),
  condition('header TimeBefore', when('header', 'TimeBefore', '2030-01-01 00:00:00', 'x-tier'), [
    ['/', tier('2029-12-31 23:59:59'), true],
    ['/', tier('2030-01-01 00:00:00'), false],
  ]),
  condition('query is decoded', when('query', '=', 'a b水', 'q'), [
    ['/?q=a+b%E6%B0%B4', {}, true],
    ['/?q=a%20b%E6%B0%B4&q=x', {}, true],
    ['/?Q=a+b%E6%B0%B4', {}, false],
  ]),
  condition('cookie', when('cookie', '=', '7', 'id'), [
    ['/', { headers: { cookie: 'a=1; id=7' } }, true],
    ['/', { headers: { cookie: 'xid=7' } }, false],
  ]),
  condition('req_method', when('req_method', '=', 'PUT'), [
    ['/', { method: 'PUT' }, true],
    ['/', {}, false],
  ]),
  condition('domain is the Host without its port', when('domain', '=', 'shop.test'), [
    ['/', { headers: { host: 'shop.test:8443' } }, true],
    ['/', {}, false],
  ]),
  condition('host is the client address', when('host', '=', '127.0.0.1'), [
    ['/', { headers: { host: 'shop.test' } }, true],
  ]),
  condition('ip from the socket', when('ip', '=', '127.0.0.1'), [['/', {}, true]]),
  condition('ip through trusted proxies', when('ip', '=', '203.0.113.9'), [
    ['/', forwardedFor('203.0.113.9, 127.0.0.2'), true],
    ['/', {}, false],
  ]),
  condition(
    'ip from one forwarded address',
    when('ip', '=', '203.0.113.9'),
    [['/', forwardedFor('203.0.113.9'), true]],
    { differs: 'ShenYu 2.7 ignores a lone address' },
  ),
  condition(
    'ip cannot be forged through a proxy',
    when('ip', '=', '203.0.113.9'),
    [['/', forwardedFor('203.0.113.9, 198.51.100.4'), false]],
    {
      differs: 'ShenYu believes the first address',
    },
  ),
  condition('post reads a context field', when('post', '=', 'http', 'rpcType'), [['/', {}, true]]),

  {
    name: 'errors for no selector, no rule and no upstream',
    async run(scene) {
      await scene.plugin('divide');
      const noSelector = 'divide:Can not find selector, please check your configuration!';
      expectError(await scene.http.get('/a'), 200, -107, noSelector);
      const id = await scene.selector('divide', [uri('/a/**')]);
      expectError(await scene.http.get('/b'), 200, -107, noSelector);
      expectError(await scene.http.get('/a'), 200, -102, 'divide:Rule not found!');
      await scene.rule('divide', id, [uri('/a/**')]);
      const reply = await scene.http.get('/a');
      expectError(reply, 200, -119, 'Can not find healthy upstream url, please check your configuration!');
      expect(reply.headers['content-type']).toBe('application/json');
    },
  },
  {
    name: 'divide switched off and on',
    async run(scene) {
      await scene.api();
      await scene.plugin('divide', { enabled: false });
      expectError(await scene.http.get('/api/x'), 200, -106, 'Can not find url, please check your configuration!');
      await scene.plugin('divide');
      expect(await scene.answer('/api/x')).toBe('A');
    },
  },
  {
    name: 'more conditions beat a lower sort; then the lowest sort wins',
    async run(scene) {
      await scene.route('/a/**', await upstream('late'), {}, { sort: 9 });
      await scene.route('/**', await upstream('early'), {}, { sort: 1 });
      await scene.route(
        [uri('/a/**'), when('header', '=', 'gold', 'x-tier')],
        await upstream('gold'),
        {},
        { sort: 50 },
      );
      expect(await scene.answer('/a/x')).toBe('early');
      expect(await scene.answer('/a/x', tier('gold'))).toBe('gold');
    },
  },
  {
    name: 'an or-selector scores nothing',
    async run(scene) {
      await scene.route([uri('/a/**'), uri('/b/**')], await upstream('or'), {}, { matchMode: 1, sort: 1 });
      await scene.route('/a/**', await upstream('and'), {}, { sort: 9 });
      expect([await scene.answer('/a/x'), await scene.answer('/b/x')]).toStrictEqual(['and', 'or']);
    },
  },
  {
    name: 'no backtracking when the winner has no rule for the path',
    async run(scene) {
      await scene.route('/**', await upstream('A'), {}, { sort: 9 });
      const id = await scene.selector('divide', [uri('/a/**')], { sort: 1, upstreams: [await upstream('B')] });
      await scene.rule('divide', id, [uri('/a/only')]);
      expect([await scene.answer('/a/only'), await scene.answer('/a/other')]).toStrictEqual(['B', -102]);
    },
  },
  {
    name: 'a full selector takes everything and ignores its rule conditions',
    async run(scene) {
      await scene.plugin('divide');
      const id = await scene.selector('divide', [], { type: 0, upstreams: [await upstream('A')] });
      await scene.rule('divide', id, [uri('/never')]);
      expect(await scene.answer('/x')).toBe('A');
    },
  },
  {
    name: 'a full selector skips a disabled rule',
    differs: 'ShenYu uses it',
    async run(scene) {
      await scene.plugin('divide');
      const id = await scene.selector('divide', [], { type: 0, upstreams: [await upstream('A')] });
      await scene.rule('divide', id, [uri('/**')], {}, { enabled: false });
      expect(await scene.answer('/x')).toBe(-102);
    },
  },
  {
    name: 'continued false needs no rule',
    async run(scene) {
      await scene.plugin('divide');
      await scene.selector('divide', [uri('/a/**')], { continued: false, upstreams: [await upstream('A')] });
      expect(await scene.answer('/a/x')).toBe('A');
    },
  },
  {
    name: 'a client cannot choose the plugin family',
    differs: 'ShenYu obeys the rpc_type header',
    async run(scene) {
      await scene.api();
      expect(await scene.answer('/api/x', { headers: { rpc_type: 'websocket' } })).toBe('A');
    },
  },
  {
    name: 'dot segments and needless escapes are resolved before matching',
    differs: 'ShenYu matches the raw path',
    async run(scene) {
      const [open, admin] = [await upstream('open'), await upstream('admin')];
      await scene.route('/open/**', open);
      await scene.route('/admin/**', admin);
      for (const path of ['/open/../admin/x', '/%61dmin/x', '/open/%2e%2e/admin/x'])
        expect(await scene.answer(path), path).toBe('admin');
      expect(new Set(admin.seen.map(({ url }) => url))).toStrictEqual(new Set(['/admin/x']));
    },
  },
  {
    name: 'a miss on a header does not stick to the path',
    settings: CACHES_ON,
    differs: 'ShenYu caches the miss',
    async run(scene) {
      await scene.route([uri('/a/x'), when('header', '=', 'gold', 'x-tier')], await upstream('A'));
      const seen = [];
      for (const value of ['gold', 'tin', 'gold']) seen.push(await scene.answer('/a/x', tier(value)));
      expect(seen).toStrictEqual(['A', -107, 'A']);
    },
  },
  {
    name: 'edits apply to the next request with warm caches',
    settings: CACHES_ON,
    async run(scene) {
      const { selectorId, ruleId: id } = await scene.api();
      const both = async () => [await scene.answer('/api/old'), await scene.answer('/api/new')];
      await scene.rule('divide', selectorId, [uri('/api/old')], {}, { id });
      expect(await both()).toStrictEqual(['A', -102]);
      await scene.rule('divide', selectorId, [uri('/api/new')], {}, { id });
      expect(await both()).toStrictEqual([-102, 'A']);
      await scene.rule('divide', selectorId, [uri('/api/new')], {}, { id, enabled: false });
      expect(await both()).toStrictEqual([-102, -102]);
    },
  },
];
