import { once } from 'node:events';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { rsaKeys, signV2, startScene } from '../support/plugin-scene.js';

const LIMIT_BYTES = 64 * 1024;
const JSON_TYPE = { 'content-type': 'application/json' };
const FORM_TYPE = { 'content-type': 'application/x-www-form-urlencoded' };
const ENCODERS = { gzip: gzipSync, deflate: deflateSync, br: brotliCompressSync };
const jsonOfSize = (bytes) => `{"a":"${'x'.repeat(bytes - 8)}"}`;
const encodedAs = (encoding) => ({ ...JSON_TYPE, 'content-encoding': encoding });

const keys = await rsaKeys();
const cryptor = (way, fieldNames, more) => {
  return { strategyName: 'rsa', way, fieldNames, encryptKey: keys.encryptKey, decryptKey: keys.decryptKey, ...more };
};

async function modifyResponseCases({ test, use, send, open, reply, respondWith, refused, upstream }) {
  const DROP_SECRET = { removeBodyKeys: ['$..secret'] };

  await test('modifyResponse: edits headers and the status of any upstream response', async () => {
    await use('modifyResponse', {
      statusCode: 202,
      addHeaders: { 'x-add': '2' },
      setHeaders: { 'x-set': 'new', 'content-type': 'text/lost', 'content-length': '1' },
      replaceHeaderKeys: { 'x-there': 'new', 'x-absent': 'new' },
      removeHeaderKeys: ['x-gone'],
    });
    const page = Buffer.from([0x3c, 0xff, 0x00, 0x3e]);
    reply(page, { 'content-type': 'text/html', 'x-add': '1', 'x-set': 'a', 'x-there': 'a', 'x-gone': 'a' }, 500);
    const { status, headers, body } = await send('/api/x');
    const values = ['x-add', 'x-set', 'x-there', 'x-absent', 'x-gone', 'content-type'].map((name) => headers[name]);
    expect([status, body, values]).toStrictEqual([
      202,
      page,
      ['1, 2', 'new', 'new', undefined, undefined, 'text/html'],
    ]);
  });

  await test("modifyResponse: leaves the gateway's own errors alone", async () => {
    await use('modifyResponse', { statusCode: 202, setHeaders: { 'x-set': '1' } }, { match: '/**' });
    const { status, headers, json } = await send('/no-route');
    expect([status, headers['x-set'], json.code]).toStrictEqual([200, undefined, -107]);
  });

  await test('modifyResponse: adds, renames and removes keys, keeping numbers and order', async () => {
    await use('modifyResponse', {
      addBodyKeys: [{ path: '$.items[*]', key: 'n', value: 1 }, { path: '$.absent', key: 'k', value: 'v' }, {}],
      replaceBodyKeys: [{ path: '$', key: 'old', value: 'new' }],
      removeBodyKeys: ['$.items[?(@.hidden == true)]', '$..secret', ''],
    });
    const body = '{"2":1.10,"1":1869001234567890945,"old":"é","items":[{"secret":1}, {"hidden":true}]}';
    reply(body, { ...JSON_TYPE, etag: '"v1"', 'content-length': Buffer.byteLength(body) });
    const { text, headers } = await send('/api/x');
    expect(text).toBe('{"2":1.10,"1":1869001234567890945,"items":[{"n":"1"}],"new":"é"}');
    expect([Number(headers['content-length']), headers.etag]).toStrictEqual([Buffer.byteLength(text), 'W/"v1"']);
  });

  await test('modifyResponse: no encoding or range gets a body out unedited', async () => {
    await use('modifyResponse', DROP_SECRET);
    for (const [encoding, encode] of Object.entries(ENCODERS)) {
      reply(encode('{"secret":1,"a":2}'), encodedAs(encoding));
      const asked = { 'accept-encoding': `zstd, ${encoding}`, range: 'bytes=1-' };
      const { text, headers } = await send('/api/x', { headers: asked });
      expect([text, headers['content-encoding']]).toStrictEqual(['{"a":2}', undefined]);
      const seen = upstream.seen.at(-1).headers;
      expect([seen['accept-encoding'], seen.range]).toStrictEqual([encoding, undefined]);
    }
    for (const encoding of ['gzip', 'unheard-of']) {
      reply('{"secret":1}', encodedAs(encoding));
      expect((await send('/api/x')).status, encoding).toBe(502);
    }
  });

  await test('modifyResponse: passes what is empty or is not JSON', async () => {
    await use('modifyResponse', { ...DROP_SECRET, setHeaders: { 'x-set': '1' } });
    const replies = [
      ['', JSON_TYPE, 200],
      ['', {}, 204],
      ['{broken', JSON_TYPE, 200],
      ['x'.repeat(2 * LIMIT_BYTES), { 'content-type': 'text/html' }, 200],
    ];
    for (const [body, ...head] of replies) {
      reply(body, ...head);
      const { status, text, headers } = await send('/api/x');
      expect([status, text, headers['x-set']]).toStrictEqual([head[1], body, '1']);
    }
    expect((await send('/api/x', { method: 'HEAD' })).headers['x-set']).toBe('1');
  });

  await test('modifyResponse: a status without a body drops the body', async () => {
    await use('modifyResponse', { statusCode: 204 });
    const { status, text } = await send('/api/x');
    expect([status, text]).toStrictEqual([204, '']);
  });

  await test('modifyResponse: a status that is not standard is refused before the call', async () => {
    await use('modifyResponse', { statusCode: 299 });
    expect(await refused('/api/x')).toStrictEqual([400, 400, 'No matching constant for [299]']);
  });

  await test('an event stream flows through the plugins that edit responses', async () => {
    await use('modifyResponse', DROP_SECRET);
    await use('cryptorResponse', cryptor('encrypt', 'a'));
    await use('loggingConsole', {});
    respondWith((_, response) => response.writeHead(200, { 'content-type': 'text/event-stream' }).write('data: 1\n\n'));
    const stream = await open('/api/x');
    expect(String(await once(stream, 'data'))).toBe('data: 1\n\n');
    stream.destroy();
  });
}

async function paramMappingCases({ test, use, forwarded, refused }) {
  const EDITS = {
    addParameterKeys: [{ path: '$', key: 'src', value: 'g w' }],
    replaceParameterKeys: [{ path: '$', key: 'old', value: 'new' }],
    removeParameterKeys: ['$.debug'],
  };

  await test('paramMapping: edits JSON however it is framed or encoded, and never the query', async () => {
    await use('paramMapping', EDITS);
    const body = '{"id":1869001234567890945,"debug":1,"d\\u0065bug":2,"old":"é","__proto__":{}}';
    const requests = [
      { body, headers: { 'content-type': 'Application/JSON; charset=utf-8' } },
      { body: [body.slice(0, 9), body.slice(9)], headers: JSON_TYPE },
      { body: Buffer.from(body, 'latin1'), headers: { 'content-type': 'application/json;charset=ISO-8859-1' } },
      ...Object.entries(ENCODERS).map(([encoding, encode]) => ({ body: encode(body), headers: encodedAs(encoding) })),
    ];
    for (const request of requests) {
      const { url, text, headers } = await forwarded('/api/x?debug=1', request);
      expect(text).toBe('{"id":1869001234567890945,"__proto__":{},"src":"g w","new":"é"}');
      expect([url, headers['content-encoding']]).toStrictEqual(['/api/x?debug=1', undefined]);
      expect(headers['content-type']).not.toMatch(/8859/);
    }
  });

  await test('paramMapping: edits a form, keeping bytes that are not UTF-8', async () => {
    await use('paramMapping', EDITS);
    const { text } = await forwarded('/api/x', {
      body: 'a=%D6%D0&old=1&old=%C3%A9&d%65bug=1&flag',
      headers: FORM_TYPE,
    });
    expect(text).toBe('a=%D6%D0&flag&src=g+w&new=1&new=%C3%A9');
  });

  await test('paramMapping: passes an empty body and other types, and refuses broken JSON', async () => {
    await use('paramMapping', EDITS);
    for (const headers of [JSON_TYPE, FORM_TYPE])
      expect((await forwarded('/api/x', { body: '', headers })).text).toBe('');
    const large = jsonOfSize(4 * LIMIT_BYTES);
    expect((await forwarded('/api/x', { body: large, headers: { 'content-type': 'text/plain' } })).text).toBe(large);
    const broken = await refused('/api/x', { body: '{debug:1}', headers: JSON_TYPE });
    expect(broken).toStrictEqual([400, 400, 'The request body is not valid JSON']);
    expect((await refused('/api/x', { body: '{}', headers: encodedAs('gzip') }))[0]).toBe(400);
  });

  await test('paramMapping: takes any depth', async () => {
    await use('paramMapping', { removeParameterKeys: ['$..debug'] });
    const nested = (inner) => '['.repeat(30_000) + inner + ']'.repeat(30_000);
    expect((await forwarded('/api/x', { body: nested('{"debug":1}'), headers: JSON_TYPE })).text).toBe(nested('{}'));
  });
}

async function cryptorCases({ test, use, send, reply, forwarded, refused }) {
  const failure = (code, action) => {
    return [200, code, `${action} failed, please check the parameters or key, or the data length is too long`];
  };

  await test('cryptorRequest: decrypts fields in place, leaving those that fail', async () => {
    await use('cryptorRequest', cryptor('decrypt', 'card.number, name,plain,absent'));
    const json = { card: { number: keys.encrypt('4111') }, name: keys.encrypt('张三'), plain: 'x' };
    expect((await forwarded('/api/x', { json })).json).toStrictEqual({
      card: { number: '4111' },
      name: '张三',
      plain: 'x',
    });
  });

  await test('cryptorRequest: encrypts, and mapType field sends the value alone', async () => {
    await use('cryptorRequest', cryptor('encrypt', 'a'), { match: '/api/a' });
    await use('cryptorRequest', cryptor('decrypt', 'a', { mapType: 'field' }), { match: '/api/b' });
    expect(keys.decrypt((await forwarded('/api/a', { json: { a: 'é' } })).json.a)).toBe('é');
    expect((await forwarded('/api/b', { json: { a: keys.encrypt('{"n":1}') } })).text).toBe('{"n":1}');
    expect(await refused('/api/a', { json: { a: 'x'.repeat(118) } })).toStrictEqual(failure(-118, 'Encryption'));
  });

  await test('cryptorRequest: every bad ciphertext gets the same answer', async () => {
    await use('cryptorRequest', cryptor('decrypt', 'a'));
    const block = (byte, length = 128) => Buffer.alloc(length, byte).toString('base64');
    for (const a of ['', '!', 5, {}, block(0), block(1), block(255), block(1, 129), keys.encrypt('x').slice(4)]) {
      expect(await refused('/api/x', { json: { a } })).toStrictEqual(failure(-117, 'Decryption'));
    }
    for (const request of [undefined, { json: { b: 1 } }, { body: 'a=1' }]) {
      expect(await refused('/api/x', request)).toStrictEqual([
        200,
        -114,
        "Please check Cryptor request plugin's [fieldNames]",
      ]);
    }
  });

  await test('cryptors: a handle is checked in order, before the upstream is called', async () => {
    for (const [plugin, side, code] of [
      ['cryptorRequest', 'request', -114],
      ['cryptorResponse', 'response', -116],
    ]) {
      const handle = {};
      const fields = { way: 'decrypt', strategyName: 'rsa', fieldNames: 'a', decryptKey: 'bm90IGEga2V5' };
      for (const [field, value] of Object.entries(fields)) {
        await use(plugin, handle, { match: `/api/${side}/${field}` });
        const message = `Please check Cryptor ${side} plugin's [${field}]`;
        expect(await refused(`/api/${side}/${field}`, { json: { a: 'x' } })).toStrictEqual([200, code, message]);
        handle[field] = value;
      }
      await use(plugin, handle, { match: `/api/${side}/key` });
      expect(await refused(`/api/${side}/key`, { json: { a: 'x' } })).toStrictEqual(failure(-117, 'Decryption'));
    }
  });

  await test('cryptorResponse: encrypts under every spelling, keeping the type and status', async () => {
    await use('cryptorResponse', cryptor('encrypt', 'users.phone'), { match: '/api/users/**' });
    reply(gzipSync('{"users":[{"phone":"1"},{"phone":2},{}]}'), encodedAs('gzip'), 201);
    for (const path of ['/api/users/1', '/api//users/1', '/api/users;x/1']) {
      const { status, headers, json } = await send(path);
      const phones = json.users.map(({ phone }) => phone && keys.decrypt(phone));
      expect([status, headers['content-type'], phones]).toStrictEqual([201, 'application/json', ['1', '2', undefined]]);
    }
  });

  await test('cryptorResponse: decrypts, and passes a body without the field', async () => {
    await use('cryptorResponse', cryptor('decrypt', 'a'));
    reply(JSON.stringify({ a: keys.encrypt('é') }));
    expect((await send('/api/x')).text).toBe('{"a":"é"}');
    reply('{ "b": 1 }');
    expect((await send('/api/x')).text).toBe('{ "b": 1 }');
  });

  await test('cryptorResponse: what cannot be encrypted is not sent', async () => {
    await use('cryptorResponse', cryptor('encrypt', 'a,b'));
    for (const body of [JSON.stringify({ a: 'x', b: 'x'.repeat(200) }), '{"a":"x",']) {
      reply(body, JSON_TYPE, 201);
      const { status, json } = await send('/api/x');
      expect([status, json.code]).toStrictEqual([201, -118]);
    }
  });
}

async function limitCases({ test, use, send, reply, forwarded, refused, keyed }) {
  const [over, bomb] = [jsonOfSize(LIMIT_BYTES + 1), jsonOfSize(100 * LIMIT_BYTES)];
  const oversized = [
    { body: over, headers: JSON_TYPE },
    { body: [over], headers: JSON_TYPE },
    ...Object.entries(ENCODERS).map(([encoding, encode]) => ({ body: encode(bomb), headers: encodedAs(encoding) })),
  ];
  const requestReaders = {
    paramMapping: { removeParameterKeys: ['$.b'] },
    cryptorRequest: cryptor('decrypt', 'a'),
    sign: { signRequestBody: true },
    mock: { httpStatusCode: 200, responseContent: '${expression|#req.json.b}' },
  };
  await keyed('/shenyu/auth/saveOrUpdate', { appKey: 'K1', appSecret: 'S1', enabled: true });
  for (const [plugin, handle] of Object.entries(requestReaders)) {
    await test(`${plugin}: refuses a body past the limit, before or after decompression`, async () => {
      await use(plugin, handle);
      for (const { body, headers } of oversized) {
        expect((await refused('/api/x', { body, headers: { ...headers, ...signV2('/api/x') } }))[0]).toBe(413);
      }
    });
  }

  const responseReaders = { modifyResponse: { removeBodyKeys: ['$.b'] }, cryptorResponse: cryptor('encrypt', 'b') };
  for (const [plugin, handle] of Object.entries(responseReaders)) {
    await test(`${plugin}: refuses a response past the limit, before or after decompression`, async () => {
      await use(plugin, handle);
      for (const { body, headers } of oversized) {
        reply(Array.isArray(body) ? body[0] : body, headers);
        expect((await send('/api/x')).status).toBe(502);
      }
      reply(jsonOfSize(LIMIT_BYTES));
      expect((await send('/api/x')).text).toBe(jsonOfSize(LIMIT_BYTES));
    });
  }

  await test('a body of just the limit is read, and a signed one goes on as it came', async () => {
    await use('sign', { signRequestBody: true });
    const text = jsonOfSize(LIMIT_BYTES);
    const request = { body: gzipSync(text), headers: { ...encodedAs('gzip'), ...signV2(`/api/x${text}`) } };
    const { body, headers } = await forwarded('/api/x', request);
    expect([body, headers['content-encoding']]).toStrictEqual([request.body, 'gzip']);
  });

  await test('the limit does not apply where no plugin reads the body', async () => {
    await use('sign', {});
    await use('request', { header: { setHeaders: { 'x-a': '1' } } });
    await use('modifyResponse', { setHeaders: { 'x-a': '1' } });
    await use('loggingConsole', {});
    const body = jsonOfSize(8 * LIMIT_BYTES);
    reply(body);
    expect((await send('/api/x', { headers: signV2('/api/x') })).text).toBe(body);
    expect((await forwarded('/api/x', { body, headers: { ...JSON_TYPE, ...signV2('/api/x') } })).text).toBe(body);
  });
}

test('a body of too many parts is refused, though its size is allowed', async () => {
  const scene = await startScene();
  const { use, send, reply, forwarded, refused } = scene;
  const lists = (count) => `[${'[],'.repeat(count - 1)}"${'{'.repeat(9)}"]`;
  const TOO_MANY = 'The body has over 250000 JSON objects and lists';
  await scene.test('in a request', async () => {
    await use('paramMapping', { removeParameterKeys: ['$.b'] });
    expect((await forwarded('/api/x', { body: lists(250_000), headers: JSON_TYPE })).text).toBe(lists(250_000));
    expect(await refused('/api/x', { body: lists(250_001), headers: JSON_TYPE })).toStrictEqual([413, 413, TOO_MANY]);
    const form = (count) => ({ body: Array(count).fill('a=1').join('&'), headers: FORM_TYPE });
    await forwarded('/api/x', form(10_000));
    expect(await refused('/api/x', form(10_001))).toStrictEqual([413, 413, 'The form has over 10000 fields']);
  });
  await scene.test('in a response', async () => {
    await use('modifyResponse', { removeBodyKeys: ['$.b'] }, { match: '/api/a' });
    await use('cryptorResponse', cryptor('encrypt', 'b'), { match: '/api/b' });
    reply(lists(250_001));
    for (const path of ['/api/a', '/api/b'])
      expect((await send(path)).json).toStrictEqual({ code: 502, message: TOO_MANY });
  });
});

for (const strategy of ['netty', 'webClient']) {
  test(`plugins that read bodies, under ${strategy}`, async () => {
    const settings = { 'shenyu.httpclient.strategy': strategy, 'yugate.limits.bodyBytes': LIMIT_BYTES };
    const scene = await startScene({ settings });
    for (const cases of [modifyResponseCases, paramMappingCases, cryptorCases, limitCases]) await cases(scene);
    expect(scene.output(), 'the private key was logged').not.toContain(keys.decryptKey.slice(100, 140));
  });
}
