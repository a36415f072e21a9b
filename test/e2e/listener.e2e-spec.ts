import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { onCleanup } from '../support/cleanup.js';
import { head, logOf, rawStatus, startHoldingUpstream, TWO_WORKERS, under, untilClosed } from '../support/edge.js';
import { ROOT, runCommand, startGateway, tempFolder } from '../support/gateway.js';
import { describeIf, HAS_TWO_CPUS, IS_LINUX, itIf } from '../support/jest/conditions.js';
import { LOOPBACK, rawClient, startUpstream, until } from '../support/net.js';
import { addRoute } from '../support/routes.js';

const NETTY = 'shenyu.netty.http';
const MIB = 2 ** 20;

async function routed(settings, options) {
  const upstream = await startHoldingUpstream();
  const gateway = await startGateway({ settings, ...options });
  await addRoute(gateway, '/**', upstream, {}, { selector: { name: 'all' } });
  return { upstream, gateway, port: gateway.port };
}

async function expectClosedAfter(client, pattern) {
  await untilClosed(client);
  expect(client.text).toMatch(pattern);
}

describe('the head of a request', () => {
  const CHUNKS = '1\r\na\r\n0\r\n\r\n';
  const line = (length) => `GET /${'a'.repeat(length - 'GET / HTTP/1.1'.length)}`;
  const header = (total) => `b: ${'b'.repeat(total - 'Host: xb: '.length)}`;
  let upstream, gateway, port;

  const untilLogged = (status) => until(() => expect(logOf(gateway).map((entry) => entry.status)).toContain(status));

  async function expectRefusal(bytes, status) {
    await expectClosedAfter(rawClient(port, bytes), new RegExp(`^HTTP/1.1 ${status} `));
    expect(upstream.seen).toHaveLength(0);
    await untilLogged(status);
  }

  beforeAll(async () => {
    ({ upstream, gateway, port } = await routed({
      ...under(`${NETTY}.httpDecoder`, { maxInitialLineLength: 200, maxHeaderSize: 400 }),
      [`${NETTY}.accessLog`]: true,
      'yugate.log.level': 'error',
    }));
  });

  beforeEach(() => {
    upstream.seen.length = 0;
  });

  it.each([
    ['a line one byte too long', 414, head(line(201))],
    ['a line past what the parser takes', 414, head(line(5000))],
    ['headers one byte too long', 431, head('GET /', header(401))],
    ['headers past what the parser takes', 431, head('GET /', header(5000))],
    ['a length and chunks', 400, head('POST /', 'Content-Length: 3', 'Transfer-Encoding: chunked') + CHUNKS],
    ['chunks and a length', 400, head('POST /', 'Transfer-Encoding: chunked', 'Content-Length: 3') + CHUNKS],
    ['two lengths', 400, head('POST /', 'Content-Length: 1', 'Content-Length: 2') + 'ab'],
    ['a signed length', 400, head('POST /', 'Content-Length: +1') + 'a'],
    ['an unknown coding', 400, head('POST /', 'Transfer-Encoding: gzip, chunked') + CHUNKS],
    ['chunks in HTTP/1.0', 400, `POST / HTTP/1.0\r\nTransfer-Encoding: chunked\r\n\r\n${CHUNKS}`],
    ['a bad chunk size', 400, head('POST /', 'Transfer-Encoding: chunked') + 'z\r\n'],
    ['a space before the colon', 400, head('GET /', 'a : b')],
    ['two hosts', 400, head('GET /', 'Host: y')],
    ['no host', 400, 'GET / HTTP/1.1\r\n\r\n'],
    ['what is not HTTP', 400, '\x16\x03\x01\x02\x00'],
    ['a websocket handshake with a long line', 414, head(line(201), 'Connection: Upgrade', 'Upgrade: websocket')],
  ])('%s gets %i, and the connection ends', (_, status, bytes) => expectRefusal(bytes, status));

  it('CONNECT gets 405, and the connection ends', () => expectRefusal(head(`CONNECT ${upstream.address}`), 405));

  it('nothing that follows a refused request on its connection is forwarded', async () => {
    await untilClosed(rawClient(port, head('GET /', 'Host: y') + head('GET /behind')));
    await gateway.http.get('/later');

    expect(upstream.seen.map(({ url }) => url)).toStrictEqual(['/later']);
  });

  it('a line and headers at their limits pass', async () => {
    expect(await rawStatus(port, head(line(200), header(400)))).toBe(200);
  });

  it('an offer of h2c is an ordinary request, with its body, on a connection that goes on', async () => {
    const offer = ['Connection: Upgrade, HTTP2-Settings', 'Upgrade: h2c', 'HTTP2-Settings: AAEAAEAA'];

    const client = rawClient(port, head('POST /h2c', ...offer, 'Content-Length: 4') + 'body');

    await until(() => expect(client.text).toMatch(/^HTTP\/1.1 200 [^]*A/));
    const [{ text, headers }] = upstream.seen;
    expect(text).toBe('body');
    expect(headers.upgrade).toBeUndefined();
    expect(headers['http2-settings']).toBeUndefined();

    client.socket.write(head('GET /next'));
    await until(() => expect(client.text.match(/HTTP\/1.1 200/g)).toHaveLength(2));
  });

  it('a client that shuts its side down has left, and is logged as 499', async () => {
    const client = rawClient(port, head('GET /hold'), { allowHalfOpen: true });
    await upstream.untilHolding(1);

    client.socket.end();

    await until(() => expect(upstream.held[0].destroyed).toBe(true));
    await untilLogged(499);
  });

  it('the access log has one entry for each request, whatever the level, and no query', async () => {
    const entries = () => logOf(gateway).filter(({ path }) => path === '/logged');

    await gateway.http.get('/logged?key=secret');

    await until(() => expect(entries()).toHaveLength(1));
    const [{ time, durationMs, upstreamMs, ...rest }] = entries();
    expect(rest).toStrictEqual({
      level: 'info',
      msg: 'access',
      pid: gateway.pid,
      client: LOOPBACK,
      method: 'GET',
      path: '/logged',
      status: 200,
      complete: true,
      bytes: 1,
      route: 'all',
      upstream: upstream.url,
      upstreamStatus: 200,
      attempts: 1,
    });
    expect(new Date(time).toISOString()).toBe(time);
    expect(upstreamMs).toBeGreaterThan(0);
    expect(durationMs).toBeGreaterThanOrEqual(upstreamMs);
    expect(gateway.output()).not.toMatch(/secret/);
  });
});

describe('slow clients', () => {
  let upstream, gateway, port;

  beforeAll(async () => {
    const limits = { headersTimeoutMs: 1000, bodyStallMs: 1000, readerStallMs: 1000, idleTimeoutMs: 1000 };
    ({ upstream, gateway, port } = await routed({
      ...under('yugate.limits', limits),
      [`${NETTY}.socketChannel.allowHalfClosure`]: true,
    }));
  });

  it.each([
    ['a silent one is closed', '', /^$/],
    ['an idle one is closed', head('GET /'), /^HTTP\/1.1 200 (?![^]*HTTP)/],
    ['a stalled body gets 408', head('POST /', 'Content-Length: 9') + 'a', /^HTTP\/1.1 408 /],
  ])('%s', (_, bytes, reply) => expectClosedAfter(rawClient(port, bytes), reply));

  it('a head that never ends gets 408', async () => {
    const client = rawClient(port, 'GET / HTTP/1.1\r\na: ');
    const drip = setInterval(() => client.socket.write('a'), 100);
    onCleanup(() => clearInterval(drip));

    await expectClosedAfter(client, /^HTTP\/1.1 408 /);
  });

  it('a steady upload and a slow upstream may outlast every limit', async () => {
    const waiting = gateway.answer('/hold');
    const client = rawClient(port, head('POST /steady', 'Content-Length: 20'));

    for (let i = 0; i < 20; i++) {
      await delay(100);
      client.socket.write('a');
    }

    await until(() => expect(client.text).toMatch(/^HTTP\/1.1 200 /));
    await upstream.untilHolding(1);
    upstream.held.pop().end('late');
    expect(await waiting).toBe('late');
  });

  it('one that reads nothing is closed, with its upstream call', async () => {
    rawClient(port, head('GET /hold')).socket.pause();
    await upstream.untilHolding(1);
    const response = upstream.held.pop();

    response.write(Buffer.alloc(48 * MIB));

    await until(() => expect(response.destroyed).toBe(true));
  });

  it('allowHalfClosure answers one that has shut its side down', async () => {
    const client = rawClient(port, head('GET /hold'), { allowHalfOpen: true });
    client.socket.end();
    await upstream.untilHolding(1);
    // A round trip gives the gateway time to see the shutdown.
    await gateway.http.get('/');

    upstream.held.pop().end('still');

    await expectClosedAfter(client, /^HTTP\/1.1 200 [^]*still/);
  });

  it('without accessLog no request is logged', () => {
    expect(gateway.output()).not.toMatch(/"access"/);
  });
});

describe('the limits on requests and connections', () => {
  it('past them the gateway refuses, and then recovers', async () => {
    const { upstream, gateway, port } = await routed(under('yugate.limits', { requests: 2, connections: 8 }));
    const waiting = [gateway.answer('/hold'), gateway.answer('/hold')];
    await upstream.untilHolding(2);

    const { body } = await gateway.http.get('/').expect(503).expect('retry-after', '1');
    expect(body.message).toMatch(/Too many running requests/);
    await gateway.http.get('/actuator/health/liveness').expect(200);

    const idle = Array.from({ length: 8 }, () => rawClient(port, ''));
    const refusal = expect.stringMatching(/^HTTP\/1.1 503 [^]*Too many connections/);
    await until(() => expect(idle.map(({ text }) => text)).toContainEqual(refusal));

    for (const { socket } of idle) socket.destroy();
    for (const response of upstream.held) response.end('done');
    expect(await Promise.all(waiting)).toStrictEqual(['done', 'done']);
    await until(() => gateway.http.get('/').expect(200, 'A'));

    const [{ refused }] = (await gateway.status()).workers;
    expect(refused.requests).toBe(1);
    expect(refused.connections).toBeGreaterThanOrEqual(2);
    expect(gateway.output()).toMatch(/refusing clients at yugate.limits.requests/);
  });
});

// The probe reads Linux's options.
describeIf(IS_LINUX)('socket options', () => {
  const flags = { soKeepAlive: true, tcpNoDelay: false, ipTos: 32, soLinger: 30 };
  const settings = {
    ...under(`${NETTY}.serverSocketChannel`, { soRcvBuf: 50_000, soBackLog: 77 }),
    ...under(`${NETTY}.socketChannel`, {
      ...flags,
      soRcvBuf: 40_000,
      soSndBuf: 30_000,
      writeBufferHighWaterMark: 1234,
    }),
  };
  // Linux doubles a buffer's size.
  const expected = { ...flags, soRcvBuf: 80_000, soSndBuf: 60_000, highWaterMark: 1234 };

  async function probed(more) {
    const nodeArgs = ['--import', join(ROOT, 'test/support/socket-probe.js')];
    const { gateway, upstream } = await routed({ ...settings, ...more }, { nodeArgs });
    await gateway.http.get('/actuator/health').set('x-probe', '1');
    const { pid, server, ...socket } = await until(() => logOf(gateway).find((entry) => entry.socket).socket);
    return { gateway, upstream, pid, server, socket };
  }

  it('are set on the sockets, and a lingering one holds nobody up', async () => {
    const { socket, server, upstream, gateway } = await probed({ 'yugate.limits.readerStallMs': 300 });

    expect(socket).toStrictEqual(expected);
    expect(server).toStrictEqual({ soRcvBuf: 100_000, soBackLog: 77 });

    rawClient(gateway.port, head('GET /hold')).socket.pause();
    await upstream.untilHolding(1);
    upstream.held[0].write(Buffer.alloc(16 * MIB));
    await until(() => expect(upstream.held[0].destroyed).toBe(true));
  });

  itIf(HAS_TWO_CPUS)('are set in a worker process', async () => {
    const { socket, pid, gateway } = await probed(TWO_WORKERS);

    expect(pid).not.toBe(gateway.pid);
    expect(socket).toStrictEqual(expected);
  });

  it('are ignored when webServerFactoryEnabled is false', async () => {
    const { socket, server } = await probed({ [`${NETTY}.webServerFactoryEnabled`]: false });

    const { soRcvBuf, soSndBuf, ...rest } = socket;
    expect(rest).toStrictEqual({ soKeepAlive: false, tcpNoDelay: true, ipTos: 0, soLinger: -1, highWaterMark: 65_536 });
    expect(soRcvBuf).not.toBe(expected.soRcvBuf);
    expect(soSndBuf).not.toBe(expected.soSndBuf);
    expect(server.soBackLog).toBe(128);
  });

  it('are named in a warning where koffi is missing', async () => {
    const hide = `
      const Module = require('node:module');
      const load = Module._load;
      Module._load = (name, ...rest) => {
        if (name === 'koffi') throw new Error('not installed');
        return load(name, ...rest);
      };`;
    const nodeArgs = ['--require', join(tempFolder({ 'hide.cjs': hide }), 'hide.cjs')];

    const { gateway } = await routed(settings, { nodeArgs });

    await gateway.http.get('/').expect(200, 'A');
    expect(gateway.output()).toMatch(/soRcvBuf, soSndBuf, ipTos, soLinger: not set, for that needs the package koffi/);
  });
});

describe('a port that is taken', () => {
  it.each([1, 2])('is one line and exit 1, with workerCount %i', async (workerCount) => {
    const { port } = await startUpstream();
    const config = {
      server: { port, address: LOOPBACK },
      [`${NETTY}.workerCount`]: workerCount,
      'yugate.log.level': 'warn',
    };

    const { code, output } = await runCommand(['--config', join(tempFolder({ 'a.yml': config }), 'a.yml')]);

    expect(code).toBe(1);
    const errors = logOf({ output: () => output }).filter(({ level }) => level === 'error');
    expect(errors.map(({ msg }) => msg)).toStrictEqual([
      `cannot listen on ${LOOPBACK}:${port}: the port is already in use`,
    ]);
    expect(output).not.toMatch(/\bat .*\.js:\d/);
  });
});
