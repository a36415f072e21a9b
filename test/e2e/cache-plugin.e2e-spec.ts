import { gunzipSync, gzipSync } from 'node:zlib';
import { startGateway, tempFolder } from '#test/support/gateway.js';
import { startUpstream, until, unusedPort } from '#test/support/net.js';
import { addRoute, usePlugin } from '#test/support/routes.js';

const SHOUT = `import { Transform } from 'node:stream';
const upper = () => new Transform({ transform: (chunk, _, done) => done(null, String(chunk).toUpperCase()) });
export default { name: 'shout', order: 300, onRequest: (e) => e.onResponse(({ body }) => body.pipeThrough(upper())) };`;

/** The query shapes the response: `status`, `size`, `chunked`, `cut`, `gzip`, and any other parameter is a header. */
function respond({ url }, response) {
  const {
    status = 200,
    size = 5,
    chunked,
    cut,
    gzip,
    ...headers
  } = Object.fromEntries(new URLSearchParams(url.split('?')[1]));
  const plain = Buffer.alloc(Number(size), 'a');
  const body = gzip ? gzipSync(plain) : plain;
  if (gzip) headers['content-encoding'] = 'gzip';
  if (!chunked) headers['content-length'] = body.length + (cut ? 1 : 0);
  response.writeHead(Number(status), { 'content-type': 'text/plain', ...headers });
  if (cut) response.write(body, () => response.destroy());
  else response.end(body);
}

describe('the cache plugin', () => {
  const config = { cacheType: 'memory', maxBytes: 50_000, maxEntryBytes: 20_000 };
  let gateway, upstream;

  beforeAll(async () => {
    upstream = await startUpstream('A', { respond });
    gateway = await startGateway({
      settings: { 'shenyu.extPlugin.enabled': true, 'shenyu.extPlugin.path': tempFolder({ 'shout.mjs': SHOUT }) },
    });
    await addRoute(gateway, '/**', upstream);
    await usePlugin(gateway, 'cache', '/c/**', { timeoutSeconds: 600 }, { config });
  });

  /** Whether the upstream is spared. The request is raw, since supertest's Accept-Encoding would change the entry's key. */
  async function isHit(path, request = {}) {
    const calls = upstream.seen.length;
    await gateway.sendRaw(path, request).catch((error) => expect(error.code).toBe('ECONNRESET'));
    return upstream.seen.length === calls;
  }

  /** Whether a first request misses and a second one hits. */
  const isKept = async (path, request = {}) => !(await isHit(path, request)) && isHit(path, request);

  it.each(['gzip=1&x-extra=1', 'gzip=1&chunked=1'])(
    'a hit has the body, its type and its encoding, and no other header (%s)',
    async (query) => {
      expect(await isKept(`/c/zip?${query}`)).toBe(true);
      const { status, headers, body } = await gateway.sendRaw(`/c/zip?${query}`);
      expect(status).toBe(200);
      expect(headers).toMatchObject({ 'content-type': 'text/plain', 'content-encoding': 'gzip' });
      expect(headers).not.toHaveProperty('x-extra');
      expect(String(gunzipSync(body))).toBe('aaaaa');
    },
  );

  describe('only whole, shareable, successful answers to a GET are kept', () => {
    it.each([
      'status=500',
      'status=206',
      'size=0',
      'size=20001',
      'size=20001&chunked=1',
      'cut=1',
      'cut=1&chunked=1',
      'set-cookie=a',
      'cache-control=max-age=1,Private',
      'cache-control=no-store',
      'vary=*',
      'content-type=text/event-stream',
    ])('not an answer with %s', async (query) => {
      expect(await isKept(`/c/no?${query}`)).toBe(false);
    });

    it.each([
      ['a POST', { body: 'x' }],
      ['a HEAD', { method: 'HEAD' }],
      ['a range', { headers: { range: 'bytes=0-1' } }],
    ])('not the answer to %s', async (_, request) => {
      expect(await isKept('/c/method', request)).toBe(false);
    });

    it('an answer that is too large to keep still arrives whole', async () => {
      await gateway.http.get('/c/no?size=90000&chunked=1').expect(200, 'a'.repeat(90_000));
    });
  });

  it('hosts, credentials and varied headers have their own entries', async () => {
    const path = '/c/who?vary=X-Tier';
    expect(await isKept(path)).toBe(true);
    const forwarded = ['x-forwarded-prefix', 'x-forwarded-port'];
    for (const name of ['host', 'authorization', 'cookie', 'token', 'accept-encoding', ...forwarded, 'x-tier']) {
      for (const value of ['a', 'b']) expect(await isKept(path, { headers: { [name]: value } }), name).toBe(true);
    }
    expect(await isHit(path, { headers: { 'x-tier': 'b', 'x-other': '1' } })).toBe(true);
  });

  it('the entry used longest ago makes room', async () => {
    const path = (name) => `/c/${name}?size=20000`;
    for (const name of ['a', 'b', 'a', 'c']) await gateway.sendRaw(path(name));
    expect(await isHit(path('a'))).toBe(true);
    expect(await isHit(path('c'))).toBe(true);
    expect(await isHit(path('b'))).toBe(false);
  });

  it('a guard runs before the lookup', async () => {
    await usePlugin(gateway, 'keyAuth', '/c/guarded', { keyName: 'x-key', key: 'k' });
    expect(await isKept('/c/guarded', { headers: { 'x-key': 'k' } })).toBe(true);
    expect(await gateway.answer('/c/guarded')).toBe(401);
  });

  it('a hit has the body as later plugins left it', async () => {
    await usePlugin(gateway, 'modifyResponse', '/c/edited', {
      statusCode: 200,
      addBodyKeys: [{ path: '$', key: 'a', value: 'b' }],
    });
    const json = await startUpstream('J', {
      respond: (_, response) => response.setHeader('content-type', 'application/json').end('{}'),
    });
    await addRoute(gateway, '/c/edited', json, {}, { selector: { sort: -1 } });

    await gateway.http.get('/c/edited').expect(200, { a: 'b' });
    await gateway.http.get('/c/edited').expect(200, { a: 'b' });
    expect(json.seen).toHaveLength(1);
  });

  it("a hit has the body as an extension's stream left it", async () => {
    await usePlugin(gateway, 'shout', '/c/loud', {});
    expect(await isKept('/c/loud')).toBe(true);
    expect(await gateway.answer('/c/loud')).toBe('AAAAA');
  });

  it('an entry expires', async () => {
    await usePlugin(gateway, 'cache', '/brief/**', { timeoutSeconds: 0.3 }, { config });
    await until(async () => expect(await isHit('/brief/x')).toBe(true));
    await until(async () => expect(await isHit('/brief/x')).toBe(false));
  });

  it('changing the config, or disabling the plugin, empties the store', async () => {
    const save = (enabled) =>
      gateway.keyed('/shenyu/plugin/saveOrUpdate', { name: 'cache', config: '{}', enabled }).expect(200);
    expect(await isKept('/c/emptied')).toBe(true);
    await save(true);
    expect(await isKept('/c/emptied')).toBe(true);
    await save(false);
    await save(true);
    expect(await isKept('/c/emptied')).toBe(true);
  });

  it("a selector's own Redis that is down is a miss", async () => {
    const handle = JSON.stringify({ cacheType: 'redis', url: `127.0.0.1:${await unusedPort()}` });
    await usePlugin(gateway, 'cache', '/down/**', {}, { selector: { handle } });
    expect(await isKept('/down/x')).toBe(false);
    await gateway.http.get('/down/x').expect(200, 'aaaaa');
    await until(() => expect(gateway.output()).toMatch(/cache asks the upstream/));
  });
});
