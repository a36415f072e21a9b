import { gunzipSync, gzipSync } from 'node:zlib';
import { startGateway, tempFolder } from '../support/gateway.js';
import { startUpstream, until, unusedPort } from '../support/net.js';
import { addRoute, usePlugin } from '../support/routes.js';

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

test('the cache plugin', async () => {
  const upstream = await startUpstream('A', { respond });
  const gateway = await startGateway({
    settings: { 'shenyu.extPlugin.enabled': true, 'shenyu.extPlugin.path': tempFolder({ 'shout.mjs': SHOUT }) },
  });
  await addRoute(gateway, '/**', upstream);
  const config = { cacheType: 'memory', maxBytes: 50_000, maxEntryBytes: 20_000 };
  await usePlugin(gateway, 'cache', '/c/**', { timeoutSeconds: 600 }, { config });

  const isHit = async (path, options) => {
    const calls = upstream.seen.length;
    await gateway.send(path, options).catch((error) => expect(error.code).toBe('ECONNRESET'));
    return upstream.seen.length === calls;
  };
  const isKept = async (path, options) => !(await isHit(path, options)) && isHit(path, options);

  await t.test('a hit has the body, its type and its encoding, and no other header', async () => {
    for (const path of ['/c/zip?gzip=1&x-extra=1', '/c/zip?gzip=1&chunked=1']) {
      expect(await isKept(path)).toBeTruthy();
      const { status, headers, body } = await gateway.send(path);
      expect([
        status,
        headers['content-type'],
        headers['content-encoding'],
        headers['x-extra'],
        String(gunzipSync(body)),
      ]).toStrictEqual([200, 'text/plain', 'gzip', undefined, 'aaaaa']);
    }
  });

  await t.test('only whole, shareable, successful answers to a GET are kept', async () => {
    for (const query of [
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
    ]) {
      expect(await isKept(`/c/no?${query}`), query).toBe(false);
    }
    for (const options of [{ body: 'x' }, { method: 'HEAD' }, { headers: { range: 'bytes=0-1' } }]) {
      expect(await isKept('/c/method', options), JSON.stringify(options)).toBe(false);
    }
    expect((await gateway.send('/c/no?size=90000&chunked=1')).body).toHaveLength(90_000);
  });

  await t.test('hosts, credentials and varied headers have their own entries', async () => {
    const path = '/c/who?vary=X-Tier';
    expect(await isKept(path)).toBeTruthy();
    for (const name of ['host', 'authorization', 'cookie', 'token', 'accept-encoding', 'x-tier']) {
      for (const value of ['a', 'b']) expect(await isKept(path, { headers: { [name]: value } }), name).toBeTruthy();
    }
    expect(await isHit(path, { headers: { 'x-tier': 'b', 'x-other': '1' } })).toBeTruthy();
  });

  await t.test('the entry used longest ago makes room', async () => {
    const path = (name) => `/c/${name}?size=20000`;
    for (const name of ['a', 'b', 'a', 'c']) await gateway.send(path(name));
    expect([await isHit(path('a')), await isHit(path('c')), await isHit(path('b'))]).toStrictEqual([true, true, false]);
  });

  await t.test('a guard runs before the lookup', async () => {
    await usePlugin(gateway, 'keyAuth', '/c/guarded', { keyName: 'x-key', key: 'k' });
    expect(await isKept('/c/guarded', { headers: { 'x-key': 'k' } })).toBeTruthy();
    expect(await gateway.answer('/c/guarded')).toBe(401);
  });

  await t.test('a hit has the body as later plugins left it', async () => {
    await usePlugin(gateway, 'modifyResponse', '/c/edited', {
      statusCode: 200,
      addBodyKeys: [{ path: '$', key: 'a', value: 'b' }],
    });
    const json = await startUpstream('J', {
      respond: (_, response) => response.setHeader('content-type', 'application/json').end('{}'),
    });
    await addRoute(gateway, '/c/edited', json, {}, { selector: { sort: -1 } });
    for (let i = 0; i < 2; i++) expect((await gateway.send('/c/edited')).json).toStrictEqual({ a: 'b' });
    expect(json.seen).toHaveLength(1);
  });

  await t.test("a hit has the body as an extension's stream left it", async () => {
    await usePlugin(gateway, 'shout', '/c/loud', {});
    expect(await isKept('/c/loud')).toBeTruthy();
    expect(await gateway.answer('/c/loud')).toBe('AAAAA');
  });

  await t.test('an entry expires', async () => {
    await usePlugin(gateway, 'cache', '/brief/**', { timeoutSeconds: 0.3 }, { config });
    await until(async () => expect(await isHit('/brief/x')).toBeTruthy());
    await until(async () => expect(await isHit('/brief/x')).toBeFalsy());
  });

  await t.test('changing the config, or disabling the plugin, empties the store', async () => {
    const save = (fields) => gateway.keyed('/shenyu/plugin/saveOrUpdate', { name: 'cache', config: '{}', ...fields });
    expect(await isKept('/c/emptied')).toBeTruthy();
    await save({ enabled: true });
    expect(await isKept('/c/emptied')).toBeTruthy();
    await save({ enabled: false });
    await save({ enabled: true });
    expect(await isKept('/c/emptied')).toBeTruthy();
  });

  await t.test("a selector's own Redis that is down is a miss", async () => {
    const handle = JSON.stringify({ cacheType: 'redis', url: `127.0.0.1:${await unusedPort()}` });
    await usePlugin(gateway, 'cache', '/down/**', {}, { selector: { handle } });
    expect(await isKept('/down/x')).toBe(false);
    expect(await gateway.answer('/down/x')).toBe('aaaaa');
    await until(() => expect(gateway.output()).toMatch(/cache asks the upstream/));
  });
});
