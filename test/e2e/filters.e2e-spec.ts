import { once } from 'node:events';
import { createGunzip, gunzipSync } from 'node:zlib';
import { head, under } from '../support/edge.js';
import { startGateway } from '../support/gateway.js';
import { rawClient, startUpstream, until } from '../support/net.js';
import { addRoute, uri } from '../support/routes.js';

const MIB = 2 ** 20;

/** The header that tells the upstream which status, headers and body to answer with, and whether to stay `open`. */
const replying = (reply) => ({ 'x-reply': JSON.stringify(reply) });

/** Sends `/a/b` to an upstream that answers `B`, and the rest to one that obeys `replying` or else answers `A`. */
async function routed(settings) {
  const streams = [];
  const respond = ({ headers: sent }, response) => {
    const { status = 200, headers = {}, body = 'A', open } = JSON.parse(sent['x-reply'] ?? '{}');
    response.writeHead(status, { ...(!open && { 'content-length': body.length }), ...headers });
    if (open) streams.push(response);
    response[open ? 'write' : 'end'](body);
  };
  const upstream = await startUpstream('A', { respond });
  const gateway = await startGateway({ settings });
  await addRoute(gateway, '/**', upstream);
  await addRoute(gateway, [uri('/a/b', '=')], await startUpstream('B'), {}, { selector: { sort: 1 } });
  return { upstream, gateway, streams };
}

/** The `Access-Control-` headers by the rest of their names. Node joins the values of a repeated one with `, `. */
const corsOf = (headers) =>
  Object.fromEntries(
    Object.entries(headers)
      .filter(([name]) => name.startsWith('access-control-'))
      .map(([name, value]) => [name.slice('access-control-'.length), value]),
  );

describe('filters that are on', () => {
  let upstream, gateway, streams;

  beforeAll(async () => {
    ({ upstream, gateway, streams } = await routed({
      ...under('shenyu.cross', {
        enabled: true,
        allowedHeaders: 'x-a, token',
        allowedMethods: 'GET, PUT',
        allowedExpose: 'x-b',
        maxAge: 60,
      }),
      ...under('shenyu.cross.allowedOrigin', {
        spacer: '-',
        domain: 'shop.test',
        prefixes: ['a', 'b'],
        origins: ['bare.test', 'https://full.test'],
        originRegex: 'http://r\\d\\.test',
      }),
      ...under('shenyu.file', { enabled: true, maxSize: 1 }),
      ...under('shenyu.exclude', { enabled: true, paths: ['/favicon.ico', '/private/**'] }),
      ...under('shenyu.fallback', {
        enabled: true,
        paths: ['/fallback/hystrix', '/fallback/sentinel', '/fallback/other'],
      }),
      ...under('server.compression', {
        enabled: true,
        minResponseSize: '1KB',
        mimeTypes: 'text/*,application/json',
        excludedUserAgents: 'Old.*',
      }),
      'shenyu.health.paths': ['/actuator'],
      'shenyu.switchConfig.collapseSlashes': true,
    }));
  });

  beforeEach(() => {
    upstream.seen.length = 0;
  });

  describe('cross', () => {
    const origin = 'http://a-shop.test';

    it.each([origin, 'http://b-shop.test', 'http://bare.test', 'https://full.test', 'http://r1.test'])(
      'allows the origin %s',
      async (origin) => {
        await gateway.http.get('/x').set({ origin }).expect('access-control-allow-origin', origin).expect(200, 'A');
      },
    );

    it.each(['http://c-shop.test', 'https://bare.test', 'http://full.test', 'http://r1.test.example', 'null'])(
      'does not allow the origin %s',
      async (origin) => {
        const { headers } = await gateway.http.get('/x').set({ origin }).expect(200, 'A');

        expect(headers['access-control-allow-origin']).toBeUndefined();
      },
    );

    it('answers a preflight itself', async () => {
      const { headers } = await gateway.http.options('/x').set({ origin });

      expect(corsOf(headers)).toStrictEqual({
        'allow-origin': origin,
        'allow-methods': 'GET,PUT',
        'allow-headers': expect.stringMatching(/^x-requested-with,.*,token,username,client,ShenYu-Authorization,x-a$/),
        'expose-headers': 'x-b',
        'max-age': '60',
        'allow-credentials': 'true',
      });
      expect(upstream.seen).toHaveLength(0);
    });

    it("leaves one of each header beside the upstream's, and Vary keeps its values", async () => {
      const own = { 'access-control-allow-origin': ['*', '*'], 'access-control-max-age': '5', vary: 'Cookie' };

      const { headers, distinct } = await gateway.sendRaw('/x', { headers: { origin, ...replying({ headers: own }) } });

      expect(Object.values(corsOf(distinct)).map(({ length }) => length)).toStrictEqual([1, 1, 1, 1, 1, 1]);
      expect(corsOf(headers)).toMatchObject({ 'allow-origin': '*', 'max-age': '5' });
      expect(headers.vary).toBe('Cookie, Origin');
    });

    it('varies by origin even when the request has none', async () => {
      await gateway.http.get('/x').expect('vary', 'Origin');
    });

    it.each(['/actuator/health', '/favicon.ico', '/fallback/hystrix'])(
      "covers the gateway's own answer to %s",
      async (path) => {
        await gateway.http.get(path).set({ origin }).expect('access-control-allow-origin', origin);
      },
    );

    it('does not cover the local API', async () => {
      const { headers } = await gateway.http.get('/shenyu/cleanAll').set({ origin });

      expect(headers['access-control-allow-origin']).toBeUndefined();
    });
  });

  describe('file', () => {
    const type = 'multipart/form-data; boundary=b';
    const upload = (...headers) => head('POST /up', `Content-Type: ${type}`, ...headers);
    const headers = { 'content-type': type };
    const full = Buffer.alloc(MIB);

    it.each([
      ['its declared length', upload(`Content-Length: ${MIB + 1}`, 'Expect: 100-continue')],
      ['a chunk', upload('Transfer-Encoding: chunked') + `${(MIB + 1).toString(16)}\r\n${'a'.repeat(MIB + 1)}\r\n`],
    ])('refuses a multipart body as soon as %s passes the limit', async (_, bytes) => {
      const client = rawClient(gateway.port, bytes);

      await until(() => expect(client.text).toMatch(/^HTTP\/1.1 400 [^]*"code":403,"message":"Payload too large!"/));
      expect(upstream.seen).toHaveLength(0);
    });

    it.each([
      ['a multipart body at the limit', { headers, body: full }],
      ['a chunked one at the limit', { headers, body: [full] }],
      ['an empty one', { headers, body: '' }],
      ['a larger body of another type', { body: [full, full] }],
    ])('passes %s', async (_, request) => {
      expect(await gateway.answer('/up', request)).toBe('A');
    });
  });

  describe('exclude', () => {
    it.each(['/favicon.ico', '/private/a/b', '/x/../private/a', '/%70rivate/a', '/private;x/a', '/private%2Fa'])(
      'answers %s with an empty 200',
      async (path) => {
        expect(await gateway.sendRaw(path)).toMatchObject({ status: 200, text: '' });
      },
    );

    it('passes a path that only begins alike', async () => {
      await gateway.http.get('/privately').expect(200, 'A');
    });
  });

  it('fallback answers only the listed paths', async () => {
    const { body } = await gateway.http.post('/fallback/sentinel').expect(200);

    expect(body).toMatchObject({ code: 429, message: expect.stringMatching(/^SentinelPlugin fallback success/) });
    expect(await gateway.answer('/fallback/other')).toBe(404);
    await gateway.http.get('/fallback/resilience4j').expect(200, 'A');
  });

  it('health answers only the listed prefixes', async () => {
    for (const path of ['', '/liveness', '/readiness']) {
      await gateway.http.get(`/actuator/health${path}`).expect(200, { status: 'UP' });
    }
    expect(await gateway.answer('/actuatorX')).toBe(404);
    await gateway.http.get('/health_check').expect(200, 'A');
  });

  it('collapseSlashes acts before matching, and keeps the query', async () => {
    expect(await gateway.answer('/a//b')).toBe('B');

    await gateway.sendRaw('//x///y?c=//d');
    expect(upstream.seen.at(-1).url).toBe('/x/y?c=//d');
  });

  describe('compression', () => {
    const TEXT = 'compressible '.repeat(100);
    const gzip = { 'accept-encoding': 'br, gzip;q=0.5' };
    const page = (headers, more) => ({
      body: TEXT,
      headers: { 'content-type': 'text/html; charset=utf-8', ...headers },
      ...more,
    });
    const ask = (headers, reply, method) =>
      gateway.sendRaw('/x', { method, headers: { ...headers, ...replying(reply) } });

    it('gives gzip, with Vary and a weak ETag', async () => {
      const { body, headers } = await ask(gzip, page({ etag: '"1"' }));

      expect(gunzipSync(body).toString()).toBe(TEXT);
      expect(headers).toMatchObject({ 'content-encoding': 'gzip', etag: 'W/"1"', vary: 'Accept-Encoding, Origin' });
    });

    it.each([
      ['a client that names no coding', {}, page()],
      ['a client that refuses gzip', { 'accept-encoding': 'gzip;q=0, *' }, page()],
      ['an excluded user agent', { ...gzip, 'user-agent': 'OldBrowser' }, page()],
      ['a body below the least size', gzip, page({}, { body: TEXT.slice(0, 1023) })],
      ['partial content', gzip, page({}, { status: 206 })],
      ['a type that is not listed', gzip, page({ 'content-type': 'image/png' })],
      ['a body that has a coding', gzip, page({ 'content-encoding': 'br' })],
      ['no-transform', gzip, page({ 'cache-control': 'public, no-transform' })],
    ])('is left out for %s', async (_, headers, reply) => {
      const { text } = await ask(headers, reply);

      expect(text).toBe(reply.body);
    });

    it('is left out for HEAD', async () => {
      const { headers } = await ask(gzip, page(), 'HEAD');

      expect(headers['content-encoding']).toBeUndefined();
    });

    it('still lets a stream arrive piece by piece', async () => {
      const headers = { ...gzip, ...replying(page({}, { body: 'first', open: true })) };
      const plain = (await gateway.open('/x', { headers })).pipe(createGunzip());

      const [piece] = await once(plain, 'data');

      expect(String(piece)).toBe('first');
      streams[0].end();
      await once(plain, 'end');
    });
  });
});

describe('cross for any origin', () => {
  it.each([
    ['allowedAnyOrigin', true, undefined],
    ['allowedOrigin.origins', ['*'], true],
  ])('%s allows it, with credentials only when asked', async (key, value, allowCredentials) => {
    const { gateway } = await routed(under('shenyu.cross', { enabled: true, [key]: value, allowCredentials }));

    await gateway.http
      .get('/x')
      .set('origin', 'http://any.test')
      .expect('access-control-allow-origin', 'http://any.test')
      .expect('access-control-allow-credentials', String(allowCredentials ?? false));
  });
});

describe('filters that are off leave everything to the routes', () => {
  let upstream, gateway;

  beforeAll(async () => {
    ({ upstream, gateway } = await routed({
      'shenyu.health.enabled': false,
      'shenyu.file.maxSize': 0,
      'shenyu.cross.allowedAnyOrigin': true,
      'shenyu.exclude.paths': ['/x'],
      'shenyu.fallback.paths': ['/fallback/hystrix'],
      'server.compression.minResponseSize': 0,
    }));
  });

  it.each(['/x', '/fallback/hystrix', '/actuator/health', '/health_check'])('%s is forwarded', async (path) => {
    await gateway.http.get(path).expect(200, 'A');

    expect(upstream.seen.at(-1).url).toBe(path);
  });

  it('slashes are not collapsed', async () => {
    expect(await gateway.answer('/a/b')).toBe('B');
    expect(await gateway.answer('/a//b')).toBe('A');
  });

  it('a multipart body has no limit', async () => {
    await gateway.http.post('/x').type('multipart/form-data').send('a').expect(200, 'A');
  });

  it('a preflight is forwarded, and its answer gets neither CORS headers nor compression', async () => {
    const reply = replying({ headers: { 'content-type': 'text/html' } });

    const { text, headers } = await gateway.sendRaw('/x', {
      method: 'OPTIONS',
      headers: { origin: 'http://any.test', 'accept-encoding': 'gzip', ...reply },
    });

    expect(text).toBe('A');
    expect(corsOf(headers)).toStrictEqual({});
    expect(headers.vary).toBeUndefined();
  });
});
