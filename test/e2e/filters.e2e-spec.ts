import { once } from 'node:events';
import { createGunzip, gunzipSync } from 'node:zlib';
import { head, under } from '../support/edge.js';
import { startGateway } from '../support/gateway.js';
import { rawClient, startUpstream, until } from '../support/net.js';
import { addRoute, uri } from '../support/routes.js';

const MIB = 2 ** 20;
const TEXT = 'compressible '.repeat(100);

/** The upstream answers with the status, headers and body that the request's `x-reply` describes. */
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
  const withReply = (reply, headers) => ({ ...headers, 'x-reply': JSON.stringify(reply) });
  const ask = (headers, reply = {}, method) => gateway.send('/x', { method, headers: withReply(reply, headers) });
  return { upstream, gateway, ask, withReply, streams };
}

const corsOf = ({ distinct }) =>
  Object.fromEntries(
    Object.entries(distinct).flatMap(([name, values]) =>
      name.startsWith('access-control-') ? [[name.slice(15), values]] : [],
    ),
  );

test('filters that are on', async () => {
  const { upstream, gateway, ask, withReply, streams } = await routed({
    ...under('shenyu.cross', {
      enabled: true,
      allowedHeaders: 'x-a, token',
      allowedMethods: 'GET, PUT',
      allowedExpose: 'x-b',
      maxAge: 60,
    }),
    ...under('shenyu.cross.allowedOrigin', {
      ...{ spacer: '-', domain: 'shop.test', prefixes: ['a', 'b'] },
      ...{ origins: ['bare.test', 'https://full.test'], originRegex: 'http://r\\d\\.test' },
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
  });
  const origin = 'http://a-shop.test';

  await t.test('cross: each form of origin', async () => {
    const allowed = [origin, 'http://b-shop.test', 'http://bare.test', 'https://full.test', 'http://r1.test'];
    const others = ['http://c-shop.test', 'https://bare.test', 'http://full.test', 'http://r1.test.example', 'null'];
    for (const origin of [...allowed, ...others]) {
      const { text, headers } = await ask({ origin });
      expect([text, headers['access-control-allow-origin']]).toStrictEqual([
        'A',
        allowed.includes(origin) ? origin : undefined,
      ]);
    }
  });

  await t.test('cross: a preflight is answered here', async () => {
    const before = upstream.seen.length;
    const {
      'allow-headers': [names],
      ...rest
    } = corsOf(await ask({ origin }, {}, 'OPTIONS'));
    expect(rest).toStrictEqual({
      ...{ 'allow-origin': [origin], 'allow-methods': ['GET,PUT'], 'expose-headers': ['x-b'] },
      ...{ 'max-age': ['60'], 'allow-credentials': ['true'] },
    });
    expect(names).toMatch(/^x-requested-with,.*,token,username,client,ShenYu-Authorization,x-a$/);
    expect(upstream.seen).toHaveLength(before);
  });

  await t.test("cross: one of each header beside the upstream's, and Vary keeps its values", async () => {
    const headers = { 'access-control-allow-origin': ['*', '*'], 'access-control-max-age': '5', vary: 'Cookie' };
    const response = await ask({ origin }, { headers });
    const cors = corsOf(response);
    expect(Object.values(cors).map(({ length }) => length)).toStrictEqual([1, 1, 1, 1, 1, 1]);
    expect([cors['allow-origin'], cors['max-age'], response.headers.vary]).toStrictEqual([
      ['*'],
      ['5'],
      'Cookie, Origin',
    ]);
    expect((await ask({})).headers.vary).toBe('Origin');
  });

  await t.test("cross: the gateway's own answers have the headers, but not the local API's", async () => {
    const allowOrigin = async (path) => corsOf(await gateway.send(path, { headers: { origin } }))['allow-origin'];
    for (const path of ['/actuator/health', '/favicon.ico', '/fallback/hystrix'])
      expect(await allowOrigin(path)).toStrictEqual([origin]);
    expect(await allowOrigin('/shenyu/cleanAll')).toBeUndefined();
  });

  await t.test('file: a multipart body is refused as soon as it passes the limit', async () => {
    const type = 'Content-Type: multipart/form-data; boundary=b';
    const declared = rawClient(
      gateway.port,
      head('POST /up', type, `Content-Length: ${MIB + 1}`, 'Expect: 100-continue'),
    );
    const unended =
      head('POST /up', type, 'Transfer-Encoding: chunked') + `${(MIB + 1).toString(16)}\r\n${'a'.repeat(MIB + 1)}\r\n`;
    for (const client of [declared, rawClient(gateway.port, unended)]) {
      await until(() => expect(client.text).toMatch(/^HTTP\/1.1 400 [^]*"code":403,"message":"Payload too large!"/));
    }
    expect(upstream.seen.some(({ url }) => url === '/up')).toBeFalsy();
  });

  await t.test('file: one at the limit, an empty one and any other type pass', async () => {
    const headers = { 'content-type': 'multipart/form-data; boundary=b' };
    const full = Buffer.alloc(MIB);
    for (const options of [
      { headers, body: full },
      { headers, body: [full] },
      { headers, body: '' },
      { body: [full, full] },
    ]) {
      expect(await gateway.answer('/up', options)).toBe('A');
    }
  });

  await t.test('exclude: an empty 200, in any spelling', async () => {
    for (const path of [
      '/favicon.ico',
      '/private/a/b',
      '/x/../private/a',
      '/%70rivate/a',
      '/private;x/a',
      '/private%2Fa',
    ]) {
      const { status, text } = await gateway.send(path);
      expect([path, status, text]).toStrictEqual([path, 200, '']);
    }
    expect(await gateway.answer('/privately')).toBe('A');
  });

  await t.test('fallback: only the listed paths', async () => {
    const { status, json } = await gateway.send('/fallback/sentinel', { method: 'POST' });
    expect([status, json.code]).toStrictEqual([200, 429]);
    expect(json.message).toMatch(/^SentinelPlugin fallback success/);
    expect(await gateway.answer('/fallback/other')).toBe(404);
    expect(await gateway.answer('/fallback/resilience4j')).toBe('A');
  });

  await t.test('health: the listed prefixes', async () => {
    for (const path of ['', '/liveness', '/readiness']) {
      expect((await gateway.send(`/actuator/health${path}`)).json).toStrictEqual({ status: 'UP' });
    }
    expect(await gateway.answer('/actuatorX')).toBe(404);
    expect(await gateway.answer('/health_check')).toBe('A');
  });

  await t.test('collapseSlashes acts before matching, and keeps the query', async () => {
    expect(await gateway.answer('/a//b')).toBe('B');
    await gateway.send('//x///y?c=//d');
    expect(upstream.seen.at(-1).url).toBe('/x/y?c=//d');
  });

  const gzip = { 'accept-encoding': 'br, gzip;q=0.5' };
  const page = (headers, more) => ({
    body: TEXT,
    headers: { 'content-type': 'text/html; charset=utf-8', ...headers },
    ...more,
  });

  await t.test('compression: gzip, with Vary and a weak ETag', async () => {
    const { body, headers } = await ask(gzip, page({ etag: '"1"' }));
    expect(gunzipSync(body).toString()).toBe(TEXT);
    expect([headers['content-encoding'], headers.etag, headers.vary]).toStrictEqual([
      'gzip',
      'W/"1"',
      'Accept-Encoding, Origin',
    ]);
  });

  await t.test('compression: what is left alone', async () => {
    for (const [headers, reply] of [
      [{}, page()],
      [{ 'accept-encoding': 'gzip;q=0, *' }, page()],
      [{ ...gzip, 'user-agent': 'OldBrowser' }, page()],
      [gzip, page({}, { body: TEXT.slice(0, 1023) })],
      [gzip, page({}, { status: 206 })],
      [gzip, page({ 'content-type': 'image/png' })],
      [gzip, page({ 'content-encoding': 'br' })],
      [gzip, page({ 'cache-control': 'public, no-transform' })],
    ]) {
      expect((await ask(headers, reply)).text).toBe(reply.body);
    }
    expect((await ask(gzip, page(), 'HEAD')).headers['content-encoding']).toBeUndefined();
  });

  await t.test('compression: a stream still arrives piece by piece', async () => {
    const response = await gateway.open('/x', { headers: withReply(page({}, { body: 'first', open: true }), gzip) });
    const plain = response.pipe(createGunzip());
    expect(String((await once(plain, 'data'))[0])).toBe('first');
    streams[0].end();
    await once(plain, 'end');
  });
});

for (const [key, value, credentials] of [
  ['allowedAnyOrigin', true, undefined],
  ['allowedOrigin.origins', ['*'], true],
]) {
  test(`cross: ${key} allows any origin, with credentials only when asked`, async () => {
    const { ask } = await routed(under('shenyu.cross', { enabled: true, [key]: value, allowCredentials: credentials }));
    const cors = corsOf(await ask({ origin: 'http://any.test' }));
    expect([cors['allow-origin'], cors['allow-credentials']]).toStrictEqual([
      ['http://any.test'],
      [String(credentials ?? false)],
    ]);
  });
}

test('filters that are off leave everything to the routes', async () => {
  const { upstream, gateway, ask } = await routed({
    ...{ 'shenyu.health.enabled': false, 'shenyu.file.maxSize': 0, 'shenyu.cross.allowedAnyOrigin': true },
    ...{
      'shenyu.exclude.paths': ['/x'],
      'shenyu.fallback.paths': ['/fallback/hystrix'],
      'server.compression.minResponseSize': 0,
    },
  });
  for (const path of ['/x', '/fallback/hystrix', '/actuator/health', '/health_check']) {
    expect([await gateway.answer(path), upstream.seen.at(-1).url]).toStrictEqual(['A', path]);
  }
  expect([await gateway.answer('/a/b'), await gateway.answer('/a//b')]).toStrictEqual(['B', 'A']);
  expect(await gateway.answer('/x', { headers: { 'content-type': 'multipart/form-data' }, body: 'a' })).toBe('A');
  const response = await ask(
    { origin: 'http://any.test', 'accept-encoding': 'gzip' },
    { headers: { 'content-type': 'text/html' } },
    'OPTIONS',
  );
  expect([response.text, corsOf(response), response.headers.vary]).toStrictEqual(['A', {}, undefined]);
});
