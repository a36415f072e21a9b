import { once } from 'node:events';
import http from 'node:http';
import { setTimeout as delay } from 'node:timers/promises';
import fc from 'fast-check';
import { startHoldingUpstream, under, untilClosed, workerPids } from '../support/edge.js';
import { startGateway } from '../support/gateway.js';
import { frameClient, frames, HTTP2, http2Client } from '../support/http2-client.js';
import { HAS_TWO_CPUS, itIf } from '../support/jest/conditions.js';
import { rawClient, serve, until } from '../support/net.js';
import { addRoute, usePlugin } from '../support/routes.js';

const GRPC = { 'content-type': 'application/grpc', te: 'trailers' };

const streamIds = (count, first = 1) => Array.from({ length: count }, (_, index) => first + 2 * index);
const running = async (gateway) => (await gateway.status()).workers[0].requests - 1;

async function routed(limits, settings) {
  const upstream = await startHoldingUpstream();
  const gateway = await startGateway({ settings: { ...HTTP2, ...under('yugate.limits', limits), ...settings } });
  await addRoute(gateway, '/**', upstream, { timeout: 120_000 });
  return { upstream, gateway };
}

describe('the limits of one HTTP/2 connection', () => {
  let gateway, upstream;

  beforeAll(async () => {
    const http2 = { concurrentStreams: 4, streamWindowBytes: 100_000, resetBurst: 10, resetsPerSecond: 0 };
    ({ gateway, upstream } = await routed({ http2 }));
  });

  afterEach(() => {
    for (const response of upstream.held.splice(0)) response.end();
  });

  it('are announced to the client', async () => {
    const [settings] = await once(http2Client(gateway.port).session, 'remoteSettings');

    expect(settings).toMatchObject({ maxConcurrentStreams: 4, initialWindowSize: 100_000, maxHeaderListSize: 49_152 });
  });

  it('refuse a stream past concurrentStreams', async () => {
    const raw = frameClient(gateway.port);

    raw.send(...streamIds(5).map((id) => frames.headers(id, { ':path': '/hold' })));

    expect(await raw.first('RST_STREAM')).toMatchObject({ id: 9, code: 'REFUSED_STREAM' });
    await upstream.untilHolding(4);
  });

  it('refuse nothing of a client that keeps to them', async () => {
    const client = http2Client(gateway.port);
    await client.call('/');

    const answers = await Promise.all(streamIds(200).map((id) => client.call('/', id % 4 === 1 ? { body: 'x' } : {})));

    expect(new Set(answers.map(({ text }) => text))).toStrictEqual(new Set(['A']));
  });

  it('reset a stream whose headers are far too large', async () => {
    const client = http2Client(gateway.port);
    await client.call('/');

    expect((await client.call('/', { headers: { 'x-large': 'a'.repeat(50_000) } })).code).toBe('ENHANCE_YOUR_CALM');
    expect((await client.call('/')).text).toBe('A');
  });

  it('send a client away that resets too many streams, and finish its others', async () => {
    const raw = frameClient(gateway.port);
    const reset = async (id) => {
      raw.send(frames.post(id));
      await until(async () => expect(await running(gateway)).toBe(2));
      raw.send(frames.reset(id, 'CANCEL'));
      await until(async () => expect(await running(gateway)).toBe(1));
    };
    raw.send(frames.headers(1, { ':path': '/hold' }));

    for (const id of streamIds(10, 3)) await reset(id);
    expect(raw.all('GOAWAY')).toStrictEqual([]);
    await reset(23);

    expect(await raw.first('GOAWAY')).toMatchObject({ code: 'ENHANCE_YOUR_CALM', lastId: 23 });
    upstream.held[0].end('finished');
    expect(await raw.text(1)).toBe('finished');
    await untilClosed(raw);
  });

  it('send a client away that makes the gateway reset too many streams', async () => {
    const raw = frameClient(gateway.port);

    for (const id of streamIds(11)) {
      raw.send(frames.post(id, { 'content-length': '1' }), frames.data(id, 'longer than it declared'));
      await until(() => expect([...raw.all('RST_STREAM', id), ...raw.all('GOAWAY')]).not.toHaveLength(0));
    }

    // Node 24 ends the connection at the first such fault, with a code of its own.
    expect((await raw.first('GOAWAY')).code).toMatch(/ENHANCE_YOUR_CALM|INTERNAL_ERROR/);
  });

  it('free a stream that is reset with NO_ERROR while the end of its response waits', async () => {
    await usePlugin(gateway, 'mock', '/mocked', { httpStatusCode: 200, responseContent: 'x'.repeat(65_536) });
    const raw = frameClient(gateway.port);
    raw.send(frames.headers(1, { ':path': '/mocked' }));
    await raw.first('DATA', 1);

    raw.send(frames.reset(1, 'NO_ERROR'));

    await until(async () => expect(await running(gateway)).toBe(0));
  });

  it('count the resets that come in one packet with their streams', async () => {
    const burst = streamIds(50).flatMap((id) => [frames.headers(id), frames.reset(id, 'CANCEL')]);

    const raw = frameClient(gateway.port, Buffer.concat([frames.preface, ...burst]));

    expect(await raw.first('GOAWAY')).toMatchObject({ code: 'ENHANCE_YOUR_CALM' });
  });
});

describe('the allowance of resets', () => {
  it('grows back', async () => {
    const { gateway } = await routed({ http2: { resetBurst: 2, resetsPerSecond: 30 } });
    const raw = frameClient(gateway.port);

    for (const id of streamIds(8)) {
      raw.send(frames.post(id), frames.reset(id, 'CANCEL'));
      // The answer shows that the reset has been counted, however late the gateway read it.
      await gateway.status();
      await delay(100);
    }
    raw.send(frames.headers(99));

    expect(await raw.text(99)).toBe('A');
  });
});

describe('streams that end in every way, at any moment', () => {
  it('leave no request running, and the gateway serving', async () => {
    const gateway = await startGateway({ settings: { ...HTTP2, 'yugate.limits.idleTimeoutMs': 3000 } });
    const upstream = http.createServer((request, response) => {
      if (request.url === '/early') response.end('A');
      else if (request.url === '/cut') response.write('part', () => response.destroy());
      else if (request.url === '/large') response.end(Buffer.alloc(200_000));
      else request.pipe(response);
    });
    await addRoute(gateway, '/**', await serve(upstream));
    const id = fc.constantFrom(1, 3, 5);
    const step = fc.oneof(
      fc.tuple(id, fc.boolean()).map(([id, end]) => frames.data(id, 'abc', { end })),
      fc.tuple(id, fc.constantFrom('NO_ERROR', 'CANCEL', 'INTERNAL_ERROR')).map((it) => frames.reset(...it)),
      fc.tuple(id, fc.constantFrom(0, 100_000)).map((it) => frames.windowUpdate(...it)),
    );
    const request = fc.record({
      ':method': fc.constantFrom('GET', 'HEAD', 'POST'),
      ':path': fc.constantFrom('/early', '/cut', '/large', '/echo', '/actuator/health'),
    });
    const requests = fc.array(fc.tuple(request, fc.boolean()), { minLength: 3, maxLength: 3 });
    const scripts = fc.sample(fc.tuple(requests, fc.array(fc.tuple(step, fc.nat(8)))), { seed: 1, numRuns: 300 });

    async function play([opening, steps], index) {
      const raw = frameClient(gateway.port);
      raw.send(...opening.map(([fields, end], i) => frames.headers(1 + 2 * i, fields, { end })));
      for (const [frame, pauseMs] of steps) await delay(pauseMs, raw.send(frame));
      if (index % 2) raw.socket.end();
      else raw.socket.destroy();
    }
    for (let i = 0; i < scripts.length; i += 5) await Promise.all(scripts.slice(i, i + 5).map(play));

    const onlyThisOne = [{ connections: 1, requests: 1 }];
    await until(async () => expect((await gateway.status()).workers).toMatchObject(onlyThisOne), 40_000);
    expect(gateway.output()).not.toMatch(/"level":"error"/);
  });
});

describe('sessionMemoryMb', () => {
  it.each([
    [1, 'ENHANCE_YOUR_CALM'],
    [32, undefined],
  ])('of %i gives a new stream behind 2 MB of unread responses the reset %s', async (sessionMemoryMb, code) => {
    const { gateway } = await routed({ http2: { sessionMemoryMb } });
    await usePlugin(gateway, 'mock', '/large', { httpStatusCode: 200, responseContent: 'x'.repeat(70_000) });
    const raw = frameClient(gateway.port);

    for (const id of streamIds(32)) {
      raw.send(frames.headers(id, { ':path': '/large' }));
      await until(() => expect(raw.received.map((frame) => frame.id)).toContain(id));
    }

    expect(raw.all('RST_STREAM', 63)[0]?.code).toBe(code);
  });
});

describe("the worker's limits", () => {
  it('count each stream as a request, and let probes in', async () => {
    const { gateway, upstream } = await routed({ requests: 2 });
    const client = http2Client(gateway.port);
    const held = [client.call('/hold'), client.call('/hold')];
    await upstream.untilHolding(2);

    expect(await client.call('/')).toMatchObject({ status: 503, headers: { 'retry-after': '1' } });
    expect(await client.call('/', { headers: GRPC, body: '' })).toMatchObject({ headers: { 'grpc-status': '14' } });
    await gateway.http.get('/').expect(503);
    expect((await client.call('/actuator/health')).status).toBe(200);

    for (const response of upstream.held) response.end();
    await Promise.all(held);
    await until(async () => expect(await running(gateway)).toBe(0));
  });

  it('give a connection past the limit one probe, or 503', async () => {
    const routes = { routes: [{ path: '/**', upstreams: (await startHoldingUpstream()).url }] };
    const gateway = await startGateway({ settings: { ...HTTP2, 'yugate.limits.connections': 1 }, routes });
    await until(async () => expect((await http2Client(gateway.port).call('/')).text).toBe('A'));
    const [prober, other] = [http2Client(gateway.port), http2Client(gateway.port)];

    expect((await prober.call('/actuator/health')).status).toBe(200);
    expect((await other.call('/')).status).toBe(503);
    await until(() => expect([prober.session.destroyed, other.session.destroyed]).toStrictEqual([true, true]));
  });
});

describe('slow HTTP/2 clients', () => {
  const LIMIT_MS = 1000;
  const responses = {};
  let gateway;

  beforeAll(async () => {
    const limits = {
      headersTimeoutMs: LIMIT_MS,
      bodyStallMs: LIMIT_MS,
      readerStallMs: LIMIT_MS,
      idleTimeoutMs: LIMIT_MS,
    };
    gateway = await startGateway({ settings: { ...HTTP2, ...under('yugate.limits', limits) } });
    const upstream = http.createServer((request, response) => {
      responses[request.url] = response;
      if (request.url.startsWith('/begun')) response.setHeader('content-type', 'application/grpc').write('begun');
      if (request.url.startsWith('/large')) response.write(Buffer.alloc(1_000_000));
      else request.resume().on('end', () => request.url === '/hold' || response.end('A'));
    });
    await addRoute(gateway, '/**', await serve(upstream), { timeout: 120_000 });
  });

  it.each([
    ['nothing', ''],
    ['part of the preface', 'PRI * '],
  ])('are closed after sending %s', (_, bytes) => untilClosed(rawClient(gateway.port, bytes)));

  it('are closed after sending no whole request', async () => {
    const raw = frameClient(gateway.port);

    raw.send(frames.headers(1, {}, { whole: false }));

    await untilClosed(raw);
  });

  it('get GOAWAY when they have been idle, but not while they wait for an upstream', async () => {
    const client = http2Client(gateway.port);
    const answer = client.call('/hold');
    await until(() => expect(responses).toHaveProperty('/hold'));
    await delay(2 * LIMIT_MS);
    expect(client.goaways).toStrictEqual([]);

    responses['/hold'].end('late');

    expect((await answer).text).toBe('late');
    await until(() => expect(client.goaways[0]).toStrictEqual(['NO_ERROR', 1]));
  });

  it('get 408 for a stalled upload, which is cancelled upstream', async () => {
    const { stream, outcome } = http2Client(gateway.port).open('/stalled');

    stream.write('part');

    expect((await outcome).status).toBe(408);
    await until(() => expect(responses['/stalled'].closed).toBe(true));
    expect(responses['/stalled'].req.complete).toBe(false);
  });

  it('may upload slowly, and may rest while the response moves', async () => {
    const { stream, outcome } = http2Client(gateway.port).open('/begun/slow');

    for (let i = 0; i < 15; i++) await delay(LIMIT_MS / 10, stream.write('x'));
    for (let i = 0; i < 15; i++) await delay(LIMIT_MS / 10, responses['/begun/slow'].write('.'));
    stream.end();

    expect(await outcome).toMatchObject({ text: `begun${'.'.repeat(15)}A`, code: 'NO_ERROR' });
  });

  it('may leave a gRPC call silent once its response has begun, but no other request', async () => {
    const client = http2Client(gateway.port);
    const call = client.open('/begun/grpc', GRPC);
    await once(call.stream, 'data');

    expect((await client.open('/begun/other').outcome).code).toBe('INTERNAL_ERROR');
    await delay(LIMIT_MS);
    call.stream.end();

    expect(await call.outcome).toMatchObject({ text: 'begunA', code: 'NO_ERROR' });
  });

  it('lose a stream that they do not read, and its upstream call', async () => {
    const raw = frameClient(gateway.port);

    raw.send(frames.headers(1, { ':path': '/large' }));

    expect(await raw.first('RST_STREAM', 1)).toMatchObject({ code: 'INTERNAL_ERROR' });
    await until(() => expect(responses['/large'].closed).toBe(true));
    await until(async () => expect(await running(gateway)).toBe(0));
  });

  it('may read one large answer slowly', async () => {
    await usePlugin(gateway, 'mock', '/mocked', { httpStatusCode: 200, responseContent: 'x'.repeat(900_000) });
    const raw = frameClient(gateway.port);
    raw.send(frames.headers(1, { ':path': '/mocked' }));

    for (let i = 0; i < 14; i++)
      await delay(LIMIT_MS / 6, raw.send(...[0, 1].map((id) => frames.windowUpdate(id, 65_536))));

    expect(await raw.text(1)).toHaveLength(900_000);
  });
});

describe.each([1, 2])('SIGTERM with HTTP/2 clients and workerCount %i', (workerCount) => {
  const itIfCpus = itIf(workerCount === 1 || HAS_TWO_CPUS);
  const start = (drain) =>
    routed({}, { 'shenyu.netty.http.workerCount': workerCount, ...under('yugate.drain', drain) });

  itIfCpus('sends GOAWAY, serves through the delay, lets running streams finish and exits 0', async () => {
    const { gateway, upstream } = await start({ delayMs: 3000, timeoutMs: 120_000 });
    expect(await workerPids(gateway)).toHaveLength(workerCount);
    const raw = frameClient(gateway.port);
    const silent = [frameClient(gateway.port), rawClient(gateway.port, '')];
    raw.send(frames.headers(1, { ':path': '/hold' }));
    await upstream.untilHolding(1);

    process.kill(gateway.pid, 'SIGTERM');

    expect(await raw.first('GOAWAY')).toMatchObject({ code: 'NO_ERROR', lastId: 1 });
    const late = http2Client(gateway.port);
    expect((await late.call('/')).text).toBe('A');
    await until(() => expect(late.goaways).not.toHaveLength(0));
    for (const client of silent) await untilClosed(client);
    upstream.held[0].end('finished');
    expect(await raw.text(1)).toBe('finished');
    expect(await gateway.exited).toBe(0);
    expect(gateway.output()).not.toMatch(/"level":"(error|warn)"/);
  });

  itIfCpus('under load answers every request that it has not refused as safe to send again', async () => {
    const { gateway, upstream } = await start({ delayMs: 0 });
    let answered = 0;
    async function keepCalling({ session, call }) {
      while (!session.closed && !session.destroyed) {
        const { text, code } = await call('/', { body: 'x' });
        if (text !== 'A') return code;
        answered++;
      }
    }
    const clients = [1, 2, 3, 4].map(() => http2Client(gateway.port));
    const callers = clients.flatMap((client) => [1, 2, 3, 4].map(() => keepCalling(client)));
    await until(() => expect(answered).toBeGreaterThan(200), 60_000);

    expect(await gateway.stop('SIGTERM')).toBe(0);

    expect((await Promise.all(callers)).filter((code) => code && code !== 'REFUSED_STREAM')).toStrictEqual([]);
    expect(upstream.seen).toHaveLength(answered);
  });

  itIfCpus('cuts a stream that outlasts the deadline, so that it does not look whole', async () => {
    const { gateway, upstream } = await start({ timeoutMs: 300 });
    const { stream, outcome } = http2Client(gateway.port).open('/hold');
    stream.end();
    await upstream.untilHolding(1);
    upstream.held[0].write('part');
    await once(stream, 'data');

    expect(await gateway.stop('SIGTERM')).toBe(0);
    expect((await outcome).code).not.toBe('NO_ERROR');
  });
});
