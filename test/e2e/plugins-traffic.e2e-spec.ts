import { startScene } from '#test/support/plugin-scene.js';

const READS_ATTACHMENTS = `export default {
  name: 'showContext',
  order: 126,
  global: true,
  onRequest({ headers, attributes }) {
    if (headers.has('x-show')) return { status: 200, body: JSON.stringify([...(attributes.get('generalContext') ?? [])]) };
  },
};`;

describe('traffic plugins', () => {
  let scene, http, sendRaw, use, forwarded, refused;

  beforeAll(async () => {
    scene = await startScene({
      settings: { 'shenyu.extPlugin.enabled': true, 'shenyu.extPlugin.path': 'ext' },
      files: { 'ext/show-context.mjs': READS_ATTACHMENTS },
    });
    ({ http, sendRaw, use, forwarded, refused } = scene);
  });

  beforeEach(() => scene.reset());

  const saveMetadata = (path, rpcType) =>
    scene.keyed('/shenyu/meta/saveOrUpdate', { id: rpcType, path, rpcType, enabled: true }).expect(200);

  describe('rewrite', () => {
    it.each([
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
    ])('"%s" to "%s"', async (regex, replace, path, expected) => {
      await use('rewrite', { regex, replace });
      expect(await forwarded(sendRaw(path))).toHaveProperty('url', expected);
    });

    it('starts from the whole path, whatever contextPath took off', async () => {
      await use('contextPath', { contextPath: '/api' });
      await use('rewrite', { regex: 'old', replace: 'new' });
      expect(await forwarded(http.get('/api/old'))).toHaveProperty('url', '/api/new');
    });

    it.each([
      [0, ['/api/x']],
      [50, ['/api/x', '/new']],
    ])('a percentage of %d takes its share of the requests', async (percentage, expected) => {
      await use('rewrite', { regex: '.+', replace: '/new', percentage });
      const urls = new Set();
      for (let i = 0; i < 40; i++) urls.add((await forwarded(http.get('/api/x'))).url);
      expect([...urls].sort()).toStrictEqual(expected);
    });

    it('a capture cannot climb out of its target', async () => {
      await use('rewrite', { regex: '/api/v(.*)', replace: '/files/$1' });
      const refusal = { status: 400, code: 400, message: 'The rewritten path has a dot segment' };
      for (const path of ['/api/v../x', '/api/v%2e%2e/x', '/api/v..%2Fx', '/api/v..;/x', '/api/v..']) {
        expect(await refused(sendRaw(path)), path).toStrictEqual(refusal);
      }
      expect(await forwarded(sendRaw('/api/v..a/b..'))).toHaveProperty('url', '/files/..a/b..');
    });

    it('a bad regex or template fails its own requests only', async () => {
      await use('rewrite', { regex: '(', replace: '/x' }, { match: '/api/a' });
      await use('rewrite', { regex: '/api/b', replace: '/{id}' }, { match: '/api/b' });
      await refused(http.get('/api/a').expect(400));
      await refused(http.get('/api/b').expect(500));
      await forwarded(http.get('/api/c'));
    });

    it('rewriteMetaData takes the family of the new path', async () => {
      await saveMetadata('/rpc/**', 'grpc');
      await use('rewrite', { regex: '/api', replace: '/rpc' }, { match: '/api/a' });
      await use('rewrite', { regex: '/api', replace: '/rpc', rewriteMetaData: true }, { match: '/api/b' });
      expect(await forwarded(http.get('/api/a'))).toHaveProperty('url', '/rpc/a');
      const { message } = await refused(http.get('/api/b'));
      expect(message).toMatch(/grpc/);
    });
  });

  describe('redirect', () => {
    it('sends Location as given, with no body', async () => {
      await use('redirect', { redirectURI: 'https://shop.test/new' });
      await http.get('/api/a?x=1').expect(302, '').expect('location', 'https://shop.test/new');
    });

    it('takes its status from the rule, and cannot start another header', async () => {
      await use('redirect', { redirectURI: 'https://shop.test/\r\nx-b: 1', httpStatusCode: '308' });
      const { headers } = await http.get('/api/b').expect(308);
      expect(headers).not.toHaveProperty('x-b');
    });

    it('a path is served by the gateway itself, and a blank passes', async () => {
      await use('redirect', { redirectURI: '/fallback/hystrix' }, { match: '/api/a' });
      await use('redirect', { redirectURI: '/api/c' }, { match: '/api/b' });
      await use('redirect', { redirectURI: '' }, { match: '/api/c' });
      expect(await refused(http.get('/api/a'))).toMatchObject({ status: 200, code: 429 });
      await refused(http.get('/api/b').expect(404));
      await forwarded(http.get('/api/c'));
    });

    it('is no way around the local key', async () => {
      await use('redirect', { redirectURI: '/yugate/status' });
      const { status } = await refused(http.get('/api/x'));
      expect([401, 403, 404]).toContain(status);
    });
  });

  describe('request', () => {
    it('adds, sets, renames and removes headers, in that order', async () => {
      const header = {
        addHeaders: { 'x-add': '2', 'x-set': 'lost', '': '' },
        setHeaders: { 'x-set': 'new', 'x-gone': 'lost', 'x-text': 'a\r\nx-forged: 1' },
        replaceHeaderKeys: { 'x-old': 'x-new', 'x-absent': 'x-never' },
        removeHeaderKeys: ['X-Gone'],
      };
      await use('request', { header });

      const headers = { 'x-add': '1', 'x-set': ['a', 'b'], 'x-old': ['o1', 'o2'], 'x-new': 'n', connection: 'x-set' };
      const { distinct } = await forwarded(sendRaw('/api/x', { headers }));
      expect(Object.fromEntries(Object.entries(distinct).filter(([name]) => name.startsWith('x-')))).toStrictEqual({
        'x-add': ['1', '2'],
        'x-set': ['new'],
        'x-new': ['n', 'o1', 'o2'],
        'x-text': ['a  x-forged: 1'],
      });
    });

    it('edits the query, and leaves the other pairs byte for byte', async () => {
      const parameter = {
        addParameters: { add: 'a&b=é' },
        setParameters: { set: '1' },
        replaceParameterKeys: { old: 'new' },
        removeParameterKeys: ['gone'],
      };
      await use('request', { parameter });
      const { url } = await forwarded(sendRaw('/api/x?k=%D6%D0+,&set=a&flag&s%65t=b&old=%2B&gone&g%6Fne=1'));
      expect(url).toBe('/api/x?k=%D6%D0+,&set=1&flag&add=a%26b%3D%C3%A9&new=%2B');
    });

    it('edits cookies', async () => {
      await use('request', { cookie: { replaceCookieKeys: { old: 'new' }, removeCookieKeys: ['gone'] } });
      const cookiesFor = async (cookie) =>
        (await forwarded(sendRaw('/api/x', { headers: { cookie } }))).distinct.cookie;
      expect(await cookiesFor('gone=1;old="a=b"; keep=%20; gone=2')).toStrictEqual(['keep=%20; new="a=b"']);
      expect(await cookiesFor('gone=1')).toBeUndefined();
    });

    it('Host needs preserveHost, and the framing is never edited', async () => {
      const header = { setHeaders: { host: 'set.test', 'content-length': '1', 'transfer-encoding': 'chunked' } };
      await use('request', { header }, { match: '/api/a' });
      await use('request', { header, preserveHost: true }, { match: '/api/b' });

      const plain = await forwarded(http.post('/api/a').send('whole'));
      expect(plain.headers.host).toBe(scene.upstream.address);
      expect(plain.text).toBe('whole');
      const preserved = await forwarded(http.get('/api/b'));
      expect(preserved.headers.host).toBe('set.test');
    });

    it.each([
      ['', ['a']],
      ['RETAIN_FIRST', ['a']],
      ['RETAIN_LAST', ['c']],
      ['RETAIN_UNIQUE', ['a', 'b', 'c']],
    ])('drops repeats both ways by "%s"', async (strategy, expected) => {
      const headers = { 'x-r': ['a', 'b', 'a', 'c'] };
      const requestSide = { requestUniqueHeaders: 'x-q;X-R', requestHeaderUniqueStrategy: strategy };
      await use('request', { ...requestSide, respUniqueHeaders: 'x-r', respHeaderUniqueStrategy: strategy });
      scene.reply('', headers);

      const { distinct } = await sendRaw('/api/x', { headers });
      expect(scene.upstream.seen.at(-1).distinct['x-r']).toStrictEqual(expected);
      expect(distinct['x-r']).toStrictEqual(expected);
    });

    it('a bad handle is reported, and the last good one stays', async () => {
      const ids = { selector: { id: 'kept' }, rule: { id: 'kept' } };
      await use('request', { header: { setHeaders: { 'x-v': 'good' } } }, ids);
      const faults = [
        [{ header: { setHeaders: { 'x v': 'bad' } } }, /header\.setHeaders must be/],
        [{ cookie: { setCookies: { a: 'b; admin=1' } } }, /cookie\.setCookies must be/],
        ['{"header":', /not valid JSON/],
      ];
      for (const [handle, reason] of faults) {
        await use('request', handle, ids);
        const { headers } = await forwarded(http.get('/api/x'));
        expect(headers['x-v']).toBe('good');
        expect(JSON.stringify((await scene.status()).rejected)).toMatch(reason);
      }
    });
  });

  describe('mock', () => {
    const mock = (responseContent, options = {}) => use('mock', { httpStatusCode: 200, responseContent }, options);

    it('answers in JSON without the upstream', async () => {
      await use('mock', { httpStatusCode: 418, responseContent: '{"code":${int|7-7},"message":${list|[é]}}' });
      await refused(http.get('/api/x').expect(418, { code: 7, message: 'é' }));
      await http.get('/api/x').expect('content-type', 'application/json');
    });

    it('echoes each request its own data, which is never expanded', async () => {
      const parts = ['method', "headers['X-A']", 'queries.q', 'json.user.id'];
      await mock(`[${parts.map((part) => `\${expression|#req.${part}}`).join(',')}]`);
      const echoes = Array.from({ length: 10 }, (_, id) =>
        http
          .post(`/api/x?q=a+${id}`)
          .set('x-a', '${bool}"')
          .send({ user: { id } })
          .expect(200, ['POST', '${bool}"', `a ${id}`, id]),
      );
      await Promise.all(echoes);
    });

    it('a request cannot make it generate without bound', async () => {
      await mock('${expression|#array(#array(1, #req.queries.n), #req.queries.n)}');
      await http.get('/api/x?n=2').expect(200, '[[1,1],[1,1]]');
      for (const n of [5000, 1e12]) {
        const { message } = await refused(http.get('/api/x').query({ n }));
        expect(message).toMatch(/generates over 1048576/);
      }
    });

    it('needs a standard status, and passes without a rule', async () => {
      await use('mock', { responseContent: '1' }, { match: '/api/a' });
      await use('mock', { httpStatusCode: 299 }, { match: '/api/b' });
      await mock('1', { match: '/api/c', selector: { continued: false } });
      await refused(http.get('/api/a').expect(500));
      await refused(http.get('/api/b').expect(400));
      await forwarded(http.get('/api/c'));
    });
  });

  describe('generalContext', () => {
    it('leaves attachments for an RPC call, and none for HTTP', async () => {
      const entry = (generalContextType, generalContextKey, generalContextValue) => {
        return { generalContextType, generalContextKey, generalContextValue };
      };
      const transmit = (...names) => entry('transmitHeaderToGeneralContext', ...names);
      const entries = [entry('addGeneralContext', 'k', 'v'), transmit('x-a', 'a'), transmit('x-b'), transmit('x-none')];
      entries.push(entry('addGeneralContext', null, 'no key'));
      await use('generalContext', { dubbo: entries, http: entries, grpc: [entry('addGeneralContext', 'other', '1')] });
      await saveMetadata('/api/dubbo', 'dubbo');

      const headers = { 'x-show': '1', 'x-a': ['1', '2'], 'x-b': '3' };
      const attachments = async (path) => Object.fromEntries((await sendRaw(path, { headers })).json);
      expect(await attachments('/api/dubbo')).toStrictEqual({ k: 'v', a: '1, 2', 'x-b': '3' });
      expect(await attachments('/api/http')).toStrictEqual({});
    });
  });
});
