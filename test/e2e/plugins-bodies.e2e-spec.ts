import { once } from 'node:events';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { startScene } from '#test/support/plugin-scene.js';
import { rsaKeys, signV2 } from '#test/support/signing.js';

const LIMIT_BYTES = 64 * 1024;
const JSON_TYPE = { 'content-type': 'application/json' };
const ENCODERS = { gzip: gzipSync, deflate: deflateSync, br: brotliCompressSync };
const jsonOfSize = (bytes) => `{"a":"${'x'.repeat(bytes - 8)}"}`;
const encodedAs = (encoding) => ({ ...JSON_TYPE, 'content-encoding': encoding });

const keys = rsaKeys();
const cryptor = (way, fieldNames, more = {}) => {
  return { strategyName: 'rsa', way, fieldNames, encryptKey: keys.encryptKey, decryptKey: keys.decryptKey, ...more };
};

describe.each(['netty', 'webClient'])('plugins that read bodies, under %s', (strategy) => {
  let scene, http, sendRaw, use, reply, forwarded, refused;

  beforeAll(async () => {
    const settings = { 'shenyu.httpclient.strategy': strategy, 'yugate.limits.bodyBytes': LIMIT_BYTES };
    scene = await startScene({ settings });
    ({ http, sendRaw, use, reply, forwarded, refused } = scene);
  });

  beforeEach(() => scene.reset());

  describe('modifyResponse', () => {
    const DROP_SECRET = { removeBodyKeys: ['$..secret'] };

    it('edits headers and the status of any upstream response', async () => {
      await use('modifyResponse', {
        statusCode: 202,
        addHeaders: { 'x-add': '2' },
        setHeaders: { 'x-set': 'new', 'content-type': 'text/lost', 'content-length': '1' },
        replaceHeaderKeys: { 'x-there': 'new', 'x-absent': 'new' },
        removeHeaderKeys: ['x-gone'],
      });
      const page = Buffer.from([0x3c, 0xff, 0x00, 0x3e]);
      reply(page, { 'content-type': 'text/html', 'x-add': '1', 'x-set': 'a', 'x-there': 'a', 'x-gone': 'a' }, 500);

      const { headers, body } = await http
        .get('/api/x')
        .responseType('blob')
        .expect(202)
        .expect('x-add', '1, 2')
        .expect('x-set', 'new')
        .expect('x-there', 'new')
        .expect('content-type', 'text/html');
      expect(headers).not.toHaveProperty('x-absent');
      expect(headers).not.toHaveProperty('x-gone');
      expect(body).toStrictEqual(page);
    });

    it("leaves the gateway's own errors alone", async () => {
      await use('modifyResponse', { statusCode: 202, setHeaders: { 'x-set': '1' } }, { match: '/**' });
      const { headers, body } = await http.get('/no-route').expect(200);
      expect(body.code).toBe(-107);
      expect(headers).not.toHaveProperty('x-set');
    });

    it('adds, renames and removes keys, keeping numbers and order', async () => {
      await use('modifyResponse', {
        addBodyKeys: [{ path: '$.items[*]', key: 'n', value: 1 }, { path: '$.absent', key: 'k', value: 'v' }, {}],
        replaceBodyKeys: [{ path: '$', key: 'old', value: 'new' }],
        removeBodyKeys: ['$.items[?(@.hidden == true)]', '$..secret', ''],
      });
      const body = '{"2":1.10,"1":1869001234567890945,"old":"é","items":[{"secret":1}, {"hidden":true}]}';
      const edited = '{"2":1.10,"1":1869001234567890945,"items":[{"n":"1"}],"new":"é"}';
      reply(body, { ...JSON_TYPE, etag: '"v1"', 'content-length': Buffer.byteLength(body) });

      await http
        .get('/api/x')
        .expect(200, edited)
        .expect('content-length', String(Buffer.byteLength(edited)))
        .expect('etag', 'W/"v1"');
    });

    it.each(Object.entries(ENCODERS))('edits a body in %s, and asks for no range', async (encoding, encode) => {
      await use('modifyResponse', DROP_SECRET);
      reply(encode('{"secret":1,"a":2}'), encodedAs(encoding));

      const asked = { 'accept-encoding': `zstd, ${encoding}`, range: 'bytes=1-' };
      const { text, headers } = await sendRaw('/api/x', { headers: asked });
      expect(text).toBe('{"a":2}');
      expect(headers).not.toHaveProperty('content-encoding');

      const seen = scene.upstream.seen.at(-1);
      expect(seen.headers['accept-encoding']).toBe(encoding);
      expect(seen.headers).not.toHaveProperty('range');
    });

    it.each(['gzip', 'unheard-of'])('does not pass on a body that it cannot decode as %s', async (encoding) => {
      await use('modifyResponse', DROP_SECRET);
      reply('{"secret":1}', encodedAs(encoding));
      await http.get('/api/x').expect(502);
    });

    it('passes what is empty or is not JSON', async () => {
      await use('modifyResponse', { ...DROP_SECRET, setHeaders: { 'x-set': '1' } });
      const replies = [
        ['', JSON_TYPE, 200],
        ['', {}, 204],
        ['{broken', JSON_TYPE, 200],
        ['x'.repeat(2 * LIMIT_BYTES), { 'content-type': 'text/html' }, 200],
      ];
      for (const [text, headers, status] of replies) {
        reply(text, headers, status);
        expect(await sendRaw('/api/x')).toMatchObject({ status, text, headers: { 'x-set': '1' } });
      }
      await http.head('/api/x').expect('x-set', '1');
    });

    it('a status without a body drops the body', async () => {
      await use('modifyResponse', { statusCode: 204 });
      await http.get('/api/x').expect(204, '');
    });

    it('a status that is not standard is refused before the call', async () => {
      await use('modifyResponse', { statusCode: 299 });
      await refused(http.get('/api/x').expect(400, { code: 400, message: 'No matching constant for [299]' }));
    });

    it('an event stream flows through the plugins that edit responses', async () => {
      await use('modifyResponse', DROP_SECRET);
      await use('cryptorResponse', cryptor('encrypt', 'a'));
      await use('loggingConsole', {});
      scene.respondWith((_, response) => {
        response.writeHead(200, { 'content-type': 'text/event-stream' }).write('data: 1\n\n');
      });

      const stream = await scene.open('/api/x');
      expect(String(await once(stream, 'data'))).toBe('data: 1\n\n');
      stream.destroy();
    });
  });

  describe('paramMapping', () => {
    const EDITS = {
      addParameterKeys: [{ path: '$', key: 'src', value: 'g w' }],
      replaceParameterKeys: [{ path: '$', key: 'old', value: 'new' }],
      removeParameterKeys: ['$.debug'],
    };
    const BODY = '{"id":1869001234567890945,"debug":1,"d\\u0065bug":2,"old":"é","__proto__":{}}';

    it.each([
      ['UTF-8', BODY, { 'content-type': 'Application/JSON; charset=utf-8' }],
      ['chunks', [BODY.slice(0, 9), BODY.slice(9)], JSON_TYPE],
      ['Latin-1', Buffer.from(BODY, 'latin1'), { 'content-type': 'application/json;charset=ISO-8859-1' }],
      ...Object.entries(ENCODERS).map(([encoding, encode]) => [encoding, encode(BODY), encodedAs(encoding)]),
    ])('edits JSON that comes in %s, and never the query', async (_, body, headers) => {
      await use('paramMapping', EDITS);
      const seen = await forwarded(sendRaw('/api/x?debug=1', { body, headers }));
      expect(seen.text).toBe('{"id":1869001234567890945,"__proto__":{},"src":"g w","new":"é"}');
      expect(seen.url).toBe('/api/x?debug=1');
      expect(seen.headers).not.toHaveProperty('content-encoding');
      expect(seen.headers['content-type']).not.toMatch(/8859/);
    });

    it('edits a form, keeping bytes that are not UTF-8', async () => {
      await use('paramMapping', EDITS);
      const form = 'a=%D6%D0&old=1&old=%C3%A9&d%65bug=1&flag';
      const { text } = await forwarded(http.post('/api/x').type('form').send(form));
      expect(text).toBe('a=%D6%D0&flag&src=g+w&new=1&new=%C3%A9');
    });

    it('passes an empty body and other types', async () => {
      await use('paramMapping', EDITS);
      for (const type of ['json', 'form']) {
        expect(await forwarded(http.post('/api/x').type(type))).toHaveProperty('text', '');
      }
      const large = jsonOfSize(4 * LIMIT_BYTES);
      expect(await forwarded(http.post('/api/x').type('text').send(large))).toHaveProperty('text', large);
    });

    it('refuses broken JSON', async () => {
      await use('paramMapping', EDITS);
      const post = (text) => http.post('/api/x').type('json').send(text);
      await refused(post('{debug:1}').expect(400, { code: 400, message: 'The request body is not valid JSON' }));
      await refused(post('{}').set('content-encoding', 'gzip').expect(400));
    });

    it('takes any depth', async () => {
      await use('paramMapping', { removeParameterKeys: ['$..debug'] });
      const nested = (inner) => '['.repeat(30_000) + inner + ']'.repeat(30_000);
      const { text } = await forwarded(http.post('/api/x').type('json').send(nested('{"debug":1}')));
      expect(text).toBe(nested('{}'));
    });
  });

  describe('the cryptors', () => {
    const ADVICE = 'please check the parameters or key, or the data length is too long';
    const DECRYPTION_FAILED = { code: -117, message: `Decryption failed, ${ADVICE}` };
    const ENCRYPTION_FAILED = { code: -118, message: `Encryption failed, ${ADVICE}` };
    const post = (path, body) => http.post(path).send(body);

    it.each([
      ['cryptorRequest', 'request', -114],
      ['cryptorResponse', 'response', -116],
    ])('%s checks its handle in order, before the upstream is called', async (plugin, side, code) => {
      const handle = {};
      const fields = { way: 'decrypt', strategyName: 'rsa', fieldNames: 'a', decryptKey: 'bm90IGEga2V5' };
      for (const [field, value] of Object.entries(fields)) {
        await use(plugin, handle, { match: `/api/${field}` });
        const message = `Please check Cryptor ${side} plugin's [${field}]`;
        await refused(post(`/api/${field}`, { a: 'x' }).expect(200, { code, message }));
        handle[field] = value;
      }
      await use(plugin, handle, { match: '/api/key' });
      await refused(post('/api/key', { a: 'x' }).expect(200, DECRYPTION_FAILED));
    });

    describe('cryptorRequest', () => {
      it('decrypts fields in place, leaving those that fail', async () => {
        await use('cryptorRequest', cryptor('decrypt', 'card.number, name,plain,absent'));
        const body = { card: { number: keys.encrypt('4111') }, name: keys.encrypt('张三'), plain: 'x' };
        const { json } = await forwarded(post('/api/x', body));
        expect(json).toStrictEqual({ card: { number: '4111' }, name: '张三', plain: 'x' });
      });

      it('encrypts a field, unless it is too long for the key', async () => {
        await use('cryptorRequest', cryptor('encrypt', 'a'));
        const { json } = await forwarded(post('/api/x', { a: 'é' }));
        expect(keys.decrypt(json.a)).toBe('é');
        await refused(post('/api/x', { a: 'x'.repeat(118) }).expect(200, ENCRYPTION_FAILED));
      });

      it('mapType field sends the value alone', async () => {
        await use('cryptorRequest', cryptor('decrypt', 'a', { mapType: 'field' }));
        const { text } = await forwarded(post('/api/x', { a: keys.encrypt('{"n":1}') }));
        expect(text).toBe('{"n":1}');
      });

      it('every bad ciphertext gets the same answer', async () => {
        await use('cryptorRequest', cryptor('decrypt', 'a'));
        const block = (byte, length = 128) => Buffer.alloc(length, byte).toString('base64');
        for (const a of ['', '!', 5, {}, block(0), block(1), block(255), block(1, 129), keys.encrypt('x').slice(4)]) {
          await refused(post('/api/x', { a }).expect(200, DECRYPTION_FAILED));
        }
      });

      it('refuses a request without the field', async () => {
        await use('cryptorRequest', cryptor('decrypt', 'a'));
        const NO_FIELD = { code: -114, message: "Please check Cryptor request plugin's [fieldNames]" };
        await refused(http.get('/api/x').expect(200, NO_FIELD));
        await refused(post('/api/x', { b: 1 }).expect(200, NO_FIELD));
        await refused(post('/api/x', 'a=1').unset('content-type').expect(200, NO_FIELD));
      });
    });

    describe('cryptorResponse', () => {
      it.each(['/api/users/1', '/api//users/1', '/api/users;x/1'])(
        'encrypts under the spelling %s, keeping the type and status',
        async (path) => {
          await use('cryptorResponse', cryptor('encrypt', 'users.phone'), { match: '/api/users/**' });
          reply(gzipSync('{"users":[{"phone":"1"},{"phone":2},{}]}'), encodedAs('gzip'), 201);

          const response = await sendRaw(path);
          expect(response).toMatchObject({ status: 201, headers: JSON_TYPE });
          const phones = response.json.users.map(({ phone }) => phone && keys.decrypt(phone));
          expect(phones).toStrictEqual(['1', '2', undefined]);
        },
      );

      it('decrypts, and passes a body without the field', async () => {
        await use('cryptorResponse', cryptor('decrypt', 'a'));
        reply(JSON.stringify({ a: keys.encrypt('é') }));
        await http.get('/api/x').expect(200, '{"a":"é"}');
        reply('{ "b": 1 }');
        await http.get('/api/x').expect(200, '{ "b": 1 }');
      });

      it('what cannot be encrypted is not sent', async () => {
        await use('cryptorResponse', cryptor('encrypt', 'a,b'));
        for (const body of [JSON.stringify({ a: 'x', b: 'x'.repeat(200) }), '{"a":"x",']) {
          reply(body, JSON_TYPE, 201);
          await http.get('/api/x').expect(201, ENCRYPTION_FAILED);
        }
      });
    });
  });

  describe('the limit on a body', () => {
    const [over, bomb] = [jsonOfSize(LIMIT_BYTES + 1), jsonOfSize(100 * LIMIT_BYTES)];
    const oversized = [
      { body: over, headers: JSON_TYPE },
      { body: [over], headers: JSON_TYPE },
      ...Object.entries(ENCODERS).map(([encoding, encode]) => ({ body: encode(bomb), headers: encodedAs(encoding) })),
    ];

    beforeEach(async () => {
      await scene.keyed('/shenyu/auth/saveOrUpdate', { appKey: 'K1', appSecret: 'S1', enabled: true }).expect(200);
    });

    it.each([
      ['paramMapping', { removeParameterKeys: ['$.b'] }],
      ['cryptorRequest', cryptor('decrypt', 'a')],
      ['sign', { signRequestBody: true }],
      ['mock', { httpStatusCode: 200, responseContent: '${expression|#req.json.b}' }],
    ])('%s refuses a request past it, before or after decompression', async (plugin, handle) => {
      await use(plugin, handle);
      for (const { body, headers } of oversized) {
        const { status } = await refused(sendRaw('/api/x', { body, headers: { ...headers, ...signV2('/api/x') } }));
        expect(status).toBe(413);
      }
    });

    it.each([
      ['modifyResponse', { removeBodyKeys: ['$.b'] }],
      ['cryptorResponse', cryptor('encrypt', 'b')],
    ])('%s refuses a response past it, before or after decompression', async (plugin, handle) => {
      await use(plugin, handle);
      for (const { body, headers } of oversized) {
        reply(Array.isArray(body) ? body[0] : body, headers);
        await http.get('/api/x').expect(502);
      }
      reply(jsonOfSize(LIMIT_BYTES));
      await http.get('/api/x').expect(200, jsonOfSize(LIMIT_BYTES));
    });

    it('a body of just that size is read, and a signed one goes on as it came', async () => {
      await use('sign', { signRequestBody: true });
      const text = jsonOfSize(LIMIT_BYTES);
      const body = gzipSync(text);
      const headers = { ...encodedAs('gzip'), ...signV2(`/api/x${text}`) };

      const seen = await forwarded(sendRaw('/api/x', { body, headers }));
      expect(seen.body).toStrictEqual(body);
      expect(seen.headers['content-encoding']).toBe('gzip');
    });

    it('does not apply where no plugin reads the body', async () => {
      await use('sign', {});
      await use('request', { header: { setHeaders: { 'x-a': '1' } } });
      await use('modifyResponse', { setHeaders: { 'x-a': '1' } });
      await use('loggingConsole', {});
      const body = jsonOfSize(8 * LIMIT_BYTES);
      reply(body);

      await http.get('/api/x').set(signV2('/api/x')).expect(200, body);
      const { text } = await forwarded(http.post('/api/x').set(signV2('/api/x')).type('json').send(body));
      expect(text).toBe(body);
    });
  });

  it('has not logged the private key in any of the tests above', () => {
    expect(scene.output()).not.toContain(keys.decryptKey.slice(100, 140));
  });
});

describe('a body of too many parts is refused, though its size is allowed', () => {
  const TOO_MANY = 'The body has over 250000 JSON objects and lists';
  const lists = (count) => `[${'[],'.repeat(count - 1)}"${'{'.repeat(9)}"]`;
  let scene;

  beforeAll(async () => {
    scene = await startScene();
  });

  beforeEach(() => scene.reset());

  it('in a JSON request', async () => {
    await scene.use('paramMapping', { removeParameterKeys: ['$.b'] });
    const post = (count) => scene.http.post('/api/x').type('json').send(lists(count));
    const { text } = await scene.forwarded(post(250_000));
    expect(text).toBe(lists(250_000));
    await scene.refused(post(250_001).expect(413, { code: 413, message: TOO_MANY }));
  });

  it('in a form', async () => {
    await scene.use('paramMapping', { removeParameterKeys: ['$.b'] });
    const post = (count) => scene.http.post('/api/x').type('form').send(Array(count).fill('a=1').join('&'));
    await scene.forwarded(post(10_000));
    await scene.refused(post(10_001).expect(413, { code: 413, message: 'The form has over 10000 fields' }));
  });

  it.each([
    ['modifyResponse', { removeBodyKeys: ['$.b'] }],
    ['cryptorResponse', cryptor('encrypt', 'b')],
  ])('in a response that %s reads', async (plugin, handle) => {
    await scene.use(plugin, handle);
    scene.reply(lists(250_001));
    await scene.http.get('/api/x').expect(502, { code: 502, message: TOO_MANY });
  });
});
