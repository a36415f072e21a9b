import { startScene } from '../support/plugin-scene.js';

const NO_RULE = { selector: { continued: false } };

const REWRITES = [
  ['/api/old/(.*)', '/new/$1', '/api/old/a%20b?x=%2B&x', '/new/a%20b?x=%2B&x'],
  ['o', '0', '/api/foo?o', '/api/f00?o'],
  ['/api/(?<id>\\d+)', '/items/${id}', '/api/12', '/items/12'],
  ['/api/{shop}/items/{id}', '/v2/{id}/of/{shop}1', '/api/s/items/123', '/v2/123/of/s1'],
  ['/api/{rest}', '/v2/{rest}', '/api/a/b', '/v2/a/b'],
  ['/api/(.*)', '$1', '/api/a', '/a'],
  ['/api/(.*)', '/find?id=$1', '/api/7?x=1', '/find?id=7&x=1'],
  ['/api/(.*)', '/商 品/$1', '/api/7', '/%E5%95%86%20%E5%93%81/7'],
  ['/nothing', '/x', '/api/a', '/api/a'],
  ['', '/x', '/api/a', '/api/a'],
  ['/api', ' ', '/api/a', '/api/a'],
];

async function rewriteCases({ test, use, forwarded, refused, keyed }) {
  for (const [regex, replace, path, expected] of REWRITES) {
    await test(`rewrite: "${regex}" to "${replace}"`, async () => {
      await use('rewrite', { regex, replace });
      expect((await forwarded(path)).url).toBe(expected);
    });
  }

  await test('rewrite: starts from the whole path, whatever contextPath took off', async () => {
    await use('contextPath', { contextPath: '/api' });
    await use('rewrite', { regex: 'old', replace: 'new' });
    expect((await forwarded('/api/old')).url).toBe('/api/new');
  });

  await test('rewrite: percentage takes a share of the requests', async () => {
    const urlsAt = async (percentage) => {
      await use('rewrite', { regex: '.+', replace: '/new', percentage }, { match: `/api/${percentage}` });
      const urls = new Set();
      for (let i = 0; i < 40; i++) urls.add((await forwarded(`/api/${percentage}`)).url);
      return [...urls].sort();
    };
    expect([await urlsAt(0), await urlsAt(50)]).toStrictEqual([['/api/0'], ['/api/50', '/new']]);
  });

  await test('rewrite: a capture cannot climb out of its target', async () => {
    await use('rewrite', { regex: '/api/v(.*)', replace: '/files/$1' });
    for (const path of ['/api/v../x', '/api/v%2e%2e/x', '/api/v..%2Fx', '/api/v..;/x', '/api/v..']) {
      expect(await refused(path), path).toStrictEqual([400, 400, 'The rewritten path has a dot segment']);
    }
    expect((await forwarded('/api/v..a/b..')).url).toBe('/files/..a/b..');
  });

  await test('rewrite: a bad regex or template fails its own requests only', async () => {
    await use('rewrite', { regex: '(', replace: '/x' }, { match: '/api/a' });
    await use('rewrite', { regex: '/api/b', replace: '/{id}' }, { match: '/api/b' });
    expect([(await refused('/api/a'))[0], (await refused('/api/b'))[0]]).toStrictEqual([400, 500]);
    await forwarded('/api/c');
  });

  await test('rewrite: rewriteMetaData takes the family of the new path', async () => {
    await keyed('/shenyu/meta/saveOrUpdate', { id: 'm', path: '/rpc/**', rpcType: 'grpc', enabled: true });
    await use('rewrite', { regex: '/api', replace: '/rpc' }, { match: '/api/a' });
    await use('rewrite', { regex: '/api', replace: '/rpc', rewriteMetaData: true }, { match: '/api/b' });
    expect((await forwarded('/api/a')).url).toBe('/rpc/a');
    expect((await refused('/api/b'))[2]).toMatch(/grpc/);
  });
}

async function redirectCases({ test, use, send, forwarded, refused }) {
  await test('redirect: sends Location as given, with no body', async () => {
    await use('redirect', { redirectURI: 'https://shop.test/new' }, { match: '/api/a' });
    await use('redirect', { redirectURI: 'https://shop.test/\r\nx-b: 1', httpStatusCode: '308' }, { match: '/api/b' });
    const [a, b] = [await send('/api/a?x=1'), await send('/api/b')];
    expect([a.status, a.headers.location, a.text]).toStrictEqual([302, 'https://shop.test/new', '']);
    expect([b.status, b.headers['x-b']]).toStrictEqual([308, undefined]);
  });

  await test('redirect: a path is served by the gateway itself, and a blank passes', async () => {
    await use('redirect', { redirectURI: '/fallback/hystrix' }, { match: '/api/a' });
    await use('redirect', { redirectURI: '/api/c' }, { match: '/api/b' });
    await use('redirect', { redirectURI: '' }, { match: '/api/c' });
    expect((await refused('/api/a')).slice(0, 2)).toStrictEqual([200, 429]);
    expect((await refused('/api/b'))[0]).toBe(404);
    await forwarded('/api/c');
  });

  await test('redirect: is no way around the local key', async () => {
    await use('redirect', { redirectURI: '/yugate/status' });
    expect([401, 403, 404]).toContain((await refused('/api/x'))[0]);
  });
}

async function requestCases({ test, use, send, reply, forwarded, status, upstream }) {
  await test('request: adds, sets, renames and removes headers, in that order', async () => {
    const header = {
      addHeaders: { 'x-add': '2', 'x-set': 'lost', '': '' },
      setHeaders: { 'x-set': 'new', 'x-gone': 'lost', 'x-text': 'a\r\nx-forged: 1' },
      replaceHeaderKeys: { 'x-old': 'x-new', 'x-absent': 'x-never' },
      removeHeaderKeys: ['X-Gone'],
    };
    await use('request', { header });
    const headers = { 'x-add': '1', 'x-set': ['a', 'b'], 'x-old': ['o1', 'o2'], 'x-new': 'n', connection: 'x-set' };
    const { distinct } = await forwarded('/api/x', { headers });
    expect(Object.fromEntries(Object.entries(distinct).filter(([name]) => name.startsWith('x-')))).toStrictEqual({
      'x-add': ['1', '2'],
      'x-set': ['new'],
      'x-new': ['n', 'o1', 'o2'],
      'x-text': ['a  x-forged: 1'],
    });
  });

  await test('request: edits the query, and leaves the other pairs byte for byte', async () => {
    const parameter = {
      addParameters: { add: 'a&b=é' },
      setParameters: { set: '1' },
      replaceParameterKeys: { old: 'new' },
      removeParameterKeys: ['gone'],
    };
    await use('request', { parameter });
    const { url } = await forwarded('/api/x?k=%D6%D0+,&set=a&flag&s%65t=b&old=%2B&gone&g%6Fne=1');
    expect(url).toBe('/api/x?k=%D6%D0+,&set=1&flag&add=a%26b%3D%C3%A9&new=%2B');
  });

  await test('request: edits cookies', async () => {
    await use('request', { cookie: { replaceCookieKeys: { old: 'new' }, removeCookieKeys: ['gone'] } });
    const cookiesFor = async (cookie) => (await forwarded('/api/x', { headers: { cookie } })).distinct.cookie;
    expect(await cookiesFor('gone=1;old="a=b"; keep=%20; gone=2')).toStrictEqual(['keep=%20; new="a=b"']);
    expect(await cookiesFor('gone=1')).toBeUndefined();
  });

  await test('request: Host needs preserveHost, and the framing is never edited', async () => {
    const header = { setHeaders: { host: 'set.test', 'content-length': '1', 'transfer-encoding': 'chunked' } };
    await use('request', { header }, { match: '/api/a' });
    await use('request', { header, preserveHost: true }, { match: '/api/b' });
    const [a, b] = [await forwarded('/api/a', { body: 'whole' }), await forwarded('/api/b')];
    expect([a.headers.host, a.text, b.headers.host]).toStrictEqual([upstream.address, 'whole', 'set.test']);
  });

  const RETAINED = { '': ['a'], RETAIN_FIRST: ['a'], RETAIN_LAST: ['c'], RETAIN_UNIQUE: ['a', 'b', 'c'] };
  for (const [strategy, expected] of Object.entries(RETAINED)) {
    await test(`request: drops repeats both ways by "${strategy}"`, async () => {
      const headers = { 'x-r': ['a', 'b', 'a', 'c'] };
      const requestSide = { requestUniqueHeaders: 'x-q;X-R', requestHeaderUniqueStrategy: strategy };
      await use('request', { ...requestSide, respUniqueHeaders: 'x-r', respHeaderUniqueStrategy: strategy });
      reply('', headers);
      const { distinct } = await send('/api/x', { headers });
      expect([upstream.seen.at(-1).distinct['x-r'], distinct['x-r']]).toStrictEqual([expected, expected]);
    });
  }

  await test('request: a bad handle is reported, and the last good one stays', async () => {
    const ids = { selector: { id: 'kept' }, rule: { id: 'kept' } };
    await use('request', { header: { setHeaders: { 'x-v': 'good' } } }, ids);
    const faults = [
      [{ header: { setHeaders: { 'x v': 'bad' } } }, /header\.setHeaders must be/],
      [{ cookie: { setCookies: { a: 'b; admin=1' } } }, /cookie\.setCookies must be/],
      ['{"header":', /not valid JSON/],
    ];
    for (const [handle, reason] of faults) {
      await use('request', handle, ids);
      expect((await forwarded('/api/x')).headers['x-v']).toBe('good');
      expect(JSON.stringify((await status()).rejected)).toMatch(reason);
    }
  });
}

async function mockCases({ test, use, send, forwarded, refused }) {
  const mock = (responseContent, options) => use('mock', { httpStatusCode: 200, responseContent }, options);

  await test('mock: answers in JSON without the upstream', async () => {
    await use('mock', { httpStatusCode: 418, responseContent: '{"code":${int|7-7},"message":${list|[é]}}' });
    expect(await refused('/api/x')).toStrictEqual([418, 7, 'é']);
    expect((await send('/api/x')).headers['content-type']).toBe('application/json');
  });

  await test('mock: echoes each request its own data, which is never expanded', async () => {
    const parts = ['method', "headers['X-A']", 'queries.q', 'json.user.id'];
    await mock(`[${parts.map((part) => `\${expression|#req.${part}}`).join(',')}]`);
    const echoes = Array.from({ length: 10 }, async (_, id) => {
      const request = { headers: { 'x-a': '${bool}"' }, json: { user: { id } } };
      expect((await send(`/api/x?q=a+${id}`, request)).json).toStrictEqual(['POST', '${bool}"', `a ${id}`, id]);
    });
    await Promise.all(echoes);
  });

  await test('mock: a request cannot make it generate without bound', async () => {
    await mock('${expression|#array(#array(1, #req.queries.n), #req.queries.n)}');
    expect((await send('/api/x?n=2')).text).toBe('[[1,1],[1,1]]');
    for (const n of [5000, 1e12]) expect((await refused(`/api/x?n=${n}`))[2]).toMatch(/generates over 1048576/);
  });

  await test('mock: needs a standard status, and passes without a rule', async () => {
    await use('mock', { responseContent: '1' }, { match: '/api/a' });
    await use('mock', { httpStatusCode: 299 }, { match: '/api/b' });
    await mock('1', { match: '/api/c', ...NO_RULE });
    expect([(await refused('/api/a'))[0], (await refused('/api/b'))[0]]).toStrictEqual([500, 400]);
    await forwarded('/api/c');
  });
}

const READS_ATTACHMENTS = `export default {
  name: 'showContext',
  order: 126,
  global: true,
  onRequest({ headers, attributes }) {
    if (headers.has('x-show')) return { status: 200, body: JSON.stringify([...(attributes.get('generalContext') ?? [])]) };
  },
};`;

async function generalContextCases({ test, use, send, keyed }) {
  await test('generalContext: leaves attachments for an RPC call, and none for HTTP', async () => {
    const entry = (generalContextType, generalContextKey, generalContextValue) => {
      return { generalContextType, generalContextKey, generalContextValue };
    };
    const transmit = (...names) => entry('transmitHeaderToGeneralContext', ...names);
    const entries = [entry('addGeneralContext', 'k', 'v'), transmit('x-a', 'a'), transmit('x-b'), transmit('x-none')];
    await use('generalContext', { dubbo: entries, http: entries, grpc: [entry('addGeneralContext', 'other', '1')] });
    await keyed('/shenyu/meta/saveOrUpdate', { id: 'd', path: '/api/dubbo', rpcType: 'dubbo', enabled: true });
    const headers = { 'x-show': '1', 'x-a': ['1', '2'], 'x-b': '3' };
    const attachments = async (path) => Object.fromEntries((await send(path, { headers })).json);
    expect(await attachments('/api/dubbo')).toStrictEqual({ k: 'v', a: '1, 2', 'x-b': '3' });
    expect(await attachments('/api/http')).toStrictEqual({});
  });
}

test('traffic plugins', async () => {
  const scene = await startScene({
    settings: { 'shenyu.extPlugin.enabled': true, 'shenyu.extPlugin.path': 'ext' },
    files: { 'ext/show-context.mjs': READS_ATTACHMENTS },
  });
  for (const cases of [rewriteCases, redirectCases, requestCases, mockCases, generalContextCases]) await cases(scene);
});
