import { randomBytes } from 'node:crypto';
import http from 'node:http';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { head, TWO_WORKERS, untilClosed } from '../support/edge.js';
import { pluginText } from '../support/extensions.js';
import { startGateway } from '../support/gateway.js';
import { startMeteredGateway } from '../support/metrics.js';
import { rawClient, serve, startUpstream, until, unusedPort } from '../support/net.js';
import { startScene } from '../support/plugin-scene.js';
import { addRoute } from '../support/routes.js';

const KIB = 1024;
const MIB = 1024 * KIB;
const JSON_TYPE = { 'content-type': 'application/json' };
const NO_ROOM = { status: 503, code: 503, message: 'The gateway has no room to buffer this body' };
const REMOVE_FROM_REQUEST = { removeParameterKeys: ['$.debug'] };
const REMOVE_FROM_RESPONSE = { removeBodyKeys: ['$.debug'] };

/** Reads bodies under `/api/lenient`, writes into the response's, and goes on when a read fails. */
const LENIENT = `export default ${pluginText(
  'lenient',
  `global: true, async onRequest(x) {
    if (x.path !== '/api/lenient') return;
    await x.body.read().catch(() => {});
    x.onResponse((r) => r.body.read().then((bytes) => void bytes.fill(0), () => {}));
  }`,
)};`;

const document = (bytes) => JSON.stringify({ text: 'x'.repeat(bytes) });
const usageOf = async (scene) => (await scene.status()).buffers[0];
const untilUsed = (scene, check) => until(async () => check(expect((await usageOf(scene)).usedBytes)));
const untilEmpty = (scene) => untilUsed(scene, (used) => used.toBe(0));
const post = (scene, body, headers) => scene.sendRaw('/api/read', { body, headers: { ...JSON_TYPE, ...headers } });

/** An upload that sends only the first `sentBytes`. */
function upload(scene, path, declaredBytes, sentBytes, ...headers) {
  const start = head(`POST ${path}`, 'Content-Type: application/json', `Content-Length: ${declaredBytes}`, ...headers);
  return rawClient(scene.port, start + ' '.repeat(sentBytes));
}

/** Nothing is held. `/api/read` reads its request's body, and `/api/edit` its response's. */
async function startOver(scene) {
  await scene.reset();
  await scene.use('paramMapping', REMOVE_FROM_REQUEST, { match: '/api/read' });
  await scene.use('modifyResponse', REMOVE_FROM_RESPONSE, { match: '/api/edit' });
  await untilEmpty(scene);
}

async function occupy(scene, bytes) {
  const client = upload(scene, '/api/read', bytes + 2, bytes);
  await untilUsed(scene, (used) => used.toBeGreaterThanOrEqual(bytes));
  return client;
}

describe.each(['netty', 'webClient'])('the budget for buffered bodies under %s', (strategy) => {
  let scene;

  beforeAll(async () => {
    scene = await startScene({
      settings: {
        'shenyu.httpclient.strategy': strategy,
        'shenyu.extPlugin.path': 'ext-lib',
        'yugate.limits.bufferedBytes': '1MB',
        'yugate.limits.bodyBytes': '900KB',
        'yugate.limits.bufferGraceMs': 600_000,
      },
      files: { 'ext-lib/lenient.mjs': LENIENT },
    });
  });

  beforeEach(() => startOver(scene));

  it('refuses a body that must be read, and takes it once there is room', async () => {
    const body = document(400 * KIB);
    const holder = await occupy(scene, 800 * KIB);
    const before = await usageOf(scene);

    expect(await scene.refused(post(scene, body))).toStrictEqual(NO_ROOM);
    expect(await scene.refused(post(scene, [body]))).toStrictEqual(NO_ROOM);
    expect(await usageOf(scene)).toStrictEqual({ ...before, limitBytes: MIB, refused: before.refused + 2 });

    holder.socket.destroy();
    await untilEmpty(scene);
    expect((await scene.forwarded(post(scene, body))).text).toBe(body);
  });

  it('refuses a length that cannot fit before it asks for the body', async () => {
    await occupy(scene, 800 * KIB);
    const client = upload(scene, '/api/read', 400 * KIB, 0, 'Expect: 100-continue');

    await until(() => expect(client.text).toMatch(/^HTTP\/1\.1 503 /));
  });

  it('gives no room to a length that is only declared', async () => {
    const readers = [1, 2, 3].map(() => upload(scene, '/api/read', 900 * KIB, 0, 'Expect: 100-continue'));
    const sink = await serve(http.createServer());
    await addRoute(scene, '/plain', sink);
    upload(scene, '/plain', 100 * KIB, 1);
    await until(() => expect(sink.sockets.size).toBe(1));
    for (const reader of readers) await until(() => expect(reader.text).toMatch(/^HTTP\/1\.1 100 /));

    expect((await usageOf(scene)).usedBytes).toBe(1);
    await scene.forwarded(post(scene, document(800 * KIB)));
  });

  it.each([
    ['gzip', gzipSync],
    ['br', brotliCompressSync],
  ])('counts what a %s body expands to', async (coding, compress) => {
    const body = compress(document(400 * KIB));
    const headers = { 'content-encoding': coding };
    scene.reply(body, { ...JSON_TYPE, ...headers });
    await scene.forwarded(post(scene, body, headers));
    await scene.http.get('/api/edit').expect(200);
    await untilEmpty(scene);
    await occupy(scene, 800 * KIB);

    expect(await scene.refused(post(scene, body, headers))).toStrictEqual(NO_ROOM);
    await scene.http.get('/api/edit').expect(503);
  });

  it.each([
    ['with a length', (response, body) => response.end(body)],
    ['in chunks', (response, body) => response.write(body, () => response.end())],
  ])('answers 503 in place of a response %s that must be read', async (_, send) => {
    scene.respondWith((_request, response) => send(response, document(400 * KIB)));
    await occupy(scene, 800 * KIB);

    expect((await scene.sendRaw('/api/edit')).json.message).toBe(NO_ROOM.message);
    await scene.http.get('/api/plain').expect(200);
  });

  it.each([20 * KIB, 300 * KIB])('streams %d bytes whole, but without a retry, when it is half full', async (bytes) => {
    const resetting = await startUpstream('R', { respond: ({ socket }) => socket.resetAndDestroy() });
    await addRoute(scene, '/retry', [resetting, scene.upstream], { retry: 1, retryStrategy: 'failover' });
    const body = randomBytes(bytes);
    const send = () => scene.answer('/retry', { body, headers: { 'specify-domain': resetting.address } });
    expect(await send()).toBe('A');
    await untilEmpty(scene);
    await occupy(scene, 600 * KIB);
    const { skipped } = await usageOf(scene);

    expect(await send()).toBe(500);
    expect(resetting.seen.map((request) => request.body.equals(body))).toStrictEqual([true, true]);
    expect((await usageOf(scene)).skipped).toBe(skipped + 1);
  });

  it('passes a response on unrecorded when it is half full', async () => {
    const body = document(100 * KIB);
    scene.reply(body);
    await scene.use('cache', {}, { match: '/api/cached' });
    const holder = await occupy(scene, 600 * KIB);
    await scene.forwarded(scene.http.get('/api/cached').expect(200, body));
    holder.socket.destroy();
    await untilEmpty(scene);

    await scene.forwarded(scene.http.get('/api/cached').expect(200, body));
    await untilEmpty(scene);
    expect((await scene.refused(scene.http.get('/api/cached'))).status).toBe(200);
  });

  it('never sends part of a body when a plugin goes on after a refused read', async () => {
    const body = document(400 * KIB);
    scene.respondWith((_request, response) => response.write(body, () => response.end()));
    await scene.http.get('/api/lenient').expect(200, body);
    await untilEmpty(scene);
    await occupy(scene, 800 * KIB);

    expect(await scene.refused(scene.sendRaw('/api/lenient', { body: [body] }))).toStrictEqual(NO_ROOM);
    expect(await scene.answer('/api/lenient', { body })).toBe(body);
    expect(scene.upstream.seen.at(-1).text).toBe(body);
  });

  it("does not count a refusal against the upstream's circuit", async () => {
    await scene.use('hystrix', { requestVolumeThreshold: 1, errorThresholdPercentage: 1, timeout: 60_000 });
    await scene.use('modifyResponse', REMOVE_FROM_RESPONSE, { match: '/api/edit' });
    scene.reply(document(400 * KIB));
    const holder = upload(scene, '/api/read', 801 * KIB, 800 * KIB);
    await untilUsed(scene, (used) => used.toBeGreaterThanOrEqual(800 * KIB));

    for (let i = 0; i < 3; i++) expect((await scene.sendRaw('/api/edit')).json.message).toBe(NO_ROOM.message);
    await scene.forwarded(scene.http.get('/api/plain'));
    holder.socket.destroy();
  });

  it('gets every byte back, however a request ends', async () => {
    const body = document(200 * KIB);
    const ends = {
      '/api/edit?cut': (response) => response.write(body, () => response.destroy()),
      '/api/cached?cut': (response) => response.write(body, () => response.destroy()),
      '/api/edit?large': (response) => response.write(document(950 * KIB)),
      '/api/edit?wait': (response) => response.write(body),
      '/api/cached?wait': (response) => response.write(body),
      '/api/read?wait': () => {},
      '/api/plain?wait': () => {},
      '/slow': () => {},
    };
    scene.respondWith(({ url }, response) => (ends[url] ?? ((it) => it.end(body)))(response));
    await scene.use('cache', {}, { match: '/api/cached' });
    await addRoute(scene, '/slow', scene.upstream, { timeout: 100, retry: 1 });
    await addRoute(scene, '/down', { address: `127.0.0.1:${await unusedPort()}` });
    const whole = (path) => head(`POST ${path}`, 'Content-Type: application/json', `Content-Length: ${body.length}`);

    for (const [path, options] of [
      ['/api/read', { body }],
      ['/api/read', { body: `{${body}` }],
      ['/api/read', { body: [document(950 * KIB)] }],
      ['/api/read', { body: gzipSync(body).subarray(0, -9), headers: { ...JSON_TYPE, 'content-encoding': 'gzip' } }],
      ['/api/plain', { body: 'small' }],
      ['/slow', { method: 'PUT', body }],
      ['/down', { body: 'small' }],
      ['/api/edit'],
      ['/api/edit?cut'],
      ['/api/edit?large'],
      ['/api/cached?cut'],
    ]) {
      await scene.sendRaw(path, { headers: JSON_TYPE, ...options }).catch(() => {});
      await untilEmpty(scene);
    }
    for (const bytes of [
      whole('/api/read') + body.slice(9),
      whole('/api/read?wait') + body,
      whole('/api/plain?wait') + body,
      head('GET /api/edit?wait'),
      head('GET /api/cached?wait'),
    ]) {
      const leaver = rawClient(scene.port, bytes);
      await untilUsed(scene, (used) => used.toBeGreaterThan(190 * KIB));
      leaver.socket.resetAndDestroy();
      await untilEmpty(scene);
    }
  });
});

describe('a slow client that has had its time', () => {
  let scene;

  beforeAll(async () => {
    const limits = { 'yugate.limits.bufferedBytes': '1MB', 'yugate.limits.bufferGraceMs': 1 };
    scene = await startScene({ settings: { ...limits, 'shenyu.netty.http.socketChannel.soSndBuf': 4096 } });
  });

  beforeEach(() => startOver(scene));

  it('keeps its room while there is enough, and gets 503 when another request needs it', async () => {
    const holder = await occupy(scene, 800 * KIB);
    await scene.forwarded(post(scene, document(100 * KIB)));
    expect(holder.text).toBe('');

    await scene.forwarded(post(scene, document(400 * KIB)));
    await until(() => expect(holder.text).toMatch(/^HTTP\/1\.1 503 /));
    expect((await usageOf(scene)).evicted).toBe(1);
  });

  it('loses its connection if a response is waiting for it', async () => {
    scene.respondWith((_request, response) => response.end(document(800 * KIB)));
    const holder = rawClient(scene.port, head('GET /api/edit'));
    holder.socket.pause();
    await untilUsed(scene, (used) => used.toBe(document(800 * KIB).length));

    await until(() => scene.forwarded(post(scene, document(400 * KIB))));
    holder.socket.resume();
    await untilClosed(holder);
    expect(holder.text.length).toBeLessThan(800 * KIB);
  });

  it('is not confused with a request that waits for its upstream', async () => {
    const held = [];
    scene.respondWith((_request, response) => held.push(response));
    const waiting = post(scene, document(800 * KIB));
    await until(() => expect(held).toHaveLength(1));

    expect(await scene.refused(post(scene, document(400 * KIB)))).toStrictEqual(NO_ROOM);
    held[0].end('A');
    expect((await waiting).text).toBe('A');
  });
});

it.each([
  [{}, 64 * MIB],
  [{ 'yugate.limits.bodyBytes': '100MB' }, 400 * MIB],
])('with %j, each worker has a budget of %d bytes', async (settings, limitBytes) => {
  const gateway = await startGateway({ settings: { ...TWO_WORKERS, ...settings } });

  await until(async () => expect((await gateway.status()).buffers).toMatchObject([{ limitBytes }, { limitBytes }]));
});

it('the metrics show what the workers hold, and their budgets', async () => {
  const plugins = { paramMapping: REMOVE_FROM_REQUEST };
  const routes = [{ path: '/**', upstreams: (await startUpstream()).url, plugins }];
  const gateway = await startMeteredGateway({ settings: TWO_WORKERS, routes: { routes } });
  expect((await gateway.scrape()).sum('yugate_buffer_budget_bytes')).toBe(128 * MIB);

  const client = upload(gateway, '/a', 20 * KIB, 10 * KIB);
  await until(async () =>
    expect((await gateway.scrape()).sum('yugate_buffered_bytes')).toBeGreaterThanOrEqual(10 * KIB),
  );
  client.socket.destroy();
  await until(async () => expect((await gateway.scrape()).sum('yugate_buffered_bytes')).toBe(0));
});
