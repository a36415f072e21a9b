import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { onCleanup } from '../support/cleanup.js';
import {
  head,
  logOf,
  needsTwoCpus,
  rawStatus,
  startHoldingUpstream,
  TWO_WORKERS,
  under,
  untilClosed,
} from '../support/edge.js';
import { ROOT, runCommand, startGateway, tempFolder } from '../support/gateway.js';
import { LOOPBACK, rawClient, startUpstream, until } from '../support/net.js';
import { addRoute } from '../support/routes.js';

const NETTY = 'shenyu.netty.http';

async function routed(settings, options) {
  const upstream = await startHoldingUpstream();
  const gateway = await startGateway({ settings, ...options });
  await addRoute(gateway, '/**', upstream, {}, { selector: { name: 'all' } });
  return { upstream, gateway, port: gateway.port };
}

test('the head of a request', async () => {
  const limits = under(`${NETTY}.httpDecoder`, { maxInitialLineLength: 200, maxHeaderSize: 400 });
  const { upstream, gateway, port } = await routed({
    ...limits,
    [`${NETTY}.accessLog`]: true,
    'yugate.log.level': 'error',
  });
  const line = (length) => `GET /${'a'.repeat(length - 'GET / HTTP/1.1'.length)}`;
  const header = (total) => `b: ${'b'.repeat(total - 'Host: xb: '.length)}`;
  const chunks = '1\r\na\r\n0\r\n\r\n';
  const refused = [
    ['a line one byte too long', head(line(201)), 414],
    ['a line past what the parser takes', head(line(5000)), 414],
    ['headers one byte too long', head('GET /', header(401)), 431],
    ['headers past what the parser takes', head('GET /', header(5000)), 431],
    ['a length and chunks', head('POST /', 'Content-Length: 3', 'Transfer-Encoding: chunked') + chunks, 400],
    ['chunks and a length', head('POST /', 'Transfer-Encoding: chunked', 'Content-Length: 3') + chunks, 400],
    ['two lengths', head('POST /', 'Content-Length: 1', 'Content-Length: 2') + 'ab', 400],
    ['a signed length', head('POST /', 'Content-Length: +1') + 'a', 400],
    ['an unknown coding', head('POST /', 'Transfer-Encoding: gzip, chunked') + chunks, 400],
    ['chunks in HTTP/1.0', `POST / HTTP/1.0\r\nTransfer-Encoding: chunked\r\n\r\n${chunks}`, 400],
    ['a bad chunk size', head('POST /', 'Transfer-Encoding: chunked') + 'z\r\n', 400],
    ['a space before the colon', head('GET /', 'a : b'), 400],
    ['two hosts', head('GET /', 'Host: y'), 400],
    ['no host', 'GET / HTTP/1.1\r\n\r\n', 400],
    ['what is not HTTP', '\x16\x03\x01\x02\x00', 400],
    ['CONNECT', head(`CONNECT ${upstream.address}`), 405],
    ['a websocket handshake with a long line', head(line(201), 'Connection: Upgrade', 'Upgrade: websocket'), 414],
  ];
  for (const [name, bytes, status] of refused) {
    await t.test(`${name} gets ${status}, and the connection ends`, async () => {
      const client = rawClient(port, bytes);
      await untilClosed(client);
      expect(client.text).toMatch(new RegExp(`^HTTP/1.1 ${status} `));
      expect(upstream.seen).toHaveLength(0);
    });
  }

  await t.test('nothing that follows a refused request on its connection is forwarded', async () => {
    const client = rawClient(port, head('GET /', 'Host: y') + head('GET /behind'));
    await untilClosed(client);
    await gateway.send('/later');
    expect(upstream.seen.map(({ url }) => url)).toStrictEqual(['/later']);
  });

  await t.test('a line and headers at their limits pass', async () => {
    expect(await rawStatus(port, head(line(200), header(400)))).toBe(200);
  });

  await t.test('an offer of h2c is an ordinary request, with its body, on a connection that goes on', async () => {
    const offer = ['Connection: Upgrade, HTTP2-Settings', 'Upgrade: h2c', 'HTTP2-Settings: AAEAAEAA'];
    const client = rawClient(port, head('POST /h2c', ...offer, 'Content-Length: 4') + 'body');
    await until(() => expect(client.text).toMatch(/^HTTP\/1.1 200 [^]*A/));
    const { text, headers } = upstream.seen.at(-1);
    expect([text, headers.upgrade, headers['http2-settings']]).toStrictEqual(['body', undefined, undefined]);
    client.socket.write(head('GET /next'));
    await until(() => expect(client.text.match(/HTTP\/1.1 200/g)).toHaveLength(2));
  });

  await t.test('a client that shuts its side down has left', async () => {
    const client = rawClient(port, head('GET /hold'), { allowHalfOpen: true });
    await upstream.untilHolding(1);
    client.socket.end();
    await until(() => expect(upstream.held[0].destroyed).toBeTruthy());
  });

  await t.test('the access log has one entry for each request, whatever the level, and no query', async () => {
    await gateway.send('/logged?key=secret');
    const entries = await until(() => {
      const found = logOf(gateway).filter(({ path }) => path === '/logged');
      expect(found).toHaveLength(1);
      return found;
    });
    const { time, pid, durationMs, upstreamMs, ...rest } = entries[0];
    expect(rest).toStrictEqual({
      ...{ level: 'info', msg: 'access', client: LOOPBACK, method: 'GET', path: '/logged', status: 200 },
      ...{ complete: true, bytes: 1, route: 'all', upstream: upstream.url, upstreamStatus: 200, attempts: 1 },
    });
    expect([pid, new Date(time).toISOString()]).toStrictEqual([gateway.pid, time]);
    expect(durationMs >= upstreamMs && upstreamMs > 0).toBeTruthy();
    expect(gateway.output()).not.toMatch(/secret/);
    const statuses = logOf(gateway).map(({ status }) => status);
    for (const status of [400, 405, 414, 431, 499]) expect(statuses, `no entry for ${status}`).toContain(status);
  });
});

test('slow clients', async () => {
  const limits = { headersTimeoutMs: 1000, bodyStallMs: 1000, readerStallMs: 1000, idleTimeoutMs: 1000 };
  const { upstream, gateway, port } = await routed({
    ...under('yugate.limits', limits),
    [`${NETTY}.socketChannel.allowHalfClosure`]: true,
  });
  const endsWith = async (client, pattern) => {
    await untilClosed(client);
    expect(client.text).toMatch(pattern);
  };

  await t.test('a silent or idle one is closed, and a stalled head or body gets 408', async () => {
    const dripping = rawClient(port, 'GET / HTTP/1.1\r\na: ');
    const drip = setInterval(() => dripping.socket.write('a'), 100);
    onCleanup(() => clearInterval(drip));
    await Promise.all([
      endsWith(rawClient(port, ''), /^$/),
      endsWith(rawClient(port, head('GET /')), /^HTTP\/1.1 200 (?![^]*HTTP)/),
      endsWith(dripping, /^HTTP\/1.1 408 /),
      endsWith(rawClient(port, head('POST /', 'Content-Length: 9') + 'a'), /^HTTP\/1.1 408 /),
    ]);
  });

  await t.test('a steady upload and a slow upstream may outlast every limit', async () => {
    const waiting = gateway.answer('/hold');
    const client = rawClient(port, head('POST /steady', 'Content-Length: 20'));
    for (let i = 0; i < 20; i++) await delay(100).then(() => client.socket.write('a'));
    await until(() => expect(client.text).toMatch(/^HTTP\/1.1 200 /));
    await upstream.untilHolding(1);
    upstream.held.pop().end('late');
    expect(await waiting).toBe('late');
  });

  await t.test('one that reads nothing is closed, with its upstream call', async () => {
    rawClient(port, head('GET /hold')).socket.pause();
    await upstream.untilHolding(1);
    const response = upstream.held.pop();
    response.write(Buffer.alloc(48 * 2 ** 20));
    await until(() => expect(response.destroyed).toBeTruthy());
  });

  await t.test('allowHalfClosure answers one that has shut its side down', async () => {
    const client = rawClient(port, head('GET /hold'), { allowHalfOpen: true });
    client.socket.end();
    await upstream.untilHolding(1);
    await gateway.send('/');
    upstream.held.pop().end('still');
    await endsWith(client, /^HTTP\/1.1 200 [^]*still/);
  });

  await t.test('without accessLog no request is logged', () => expect(gateway.output()).not.toMatch(/"access"/));
});

test('past the limits on requests and connections it refuses, and then recovers', async () => {
  const { upstream, gateway, port } = await routed(under('yugate.limits', { requests: 2, connections: 8 }));
  const waiting = [gateway.answer('/hold'), gateway.answer('/hold')];
  await upstream.untilHolding(2);
  const third = await gateway.send('/');
  expect([third.status, third.headers['retry-after']]).toStrictEqual([503, '1']);
  expect(third.json.message).toMatch(/Too many running requests/);
  expect((await gateway.send('/actuator/health/liveness')).status).toBe(200);

  const idle = Array.from({ length: 8 }, () => rawClient(port, ''));
  await until(() => expect(idle.some(({ text }) => /^HTTP\/1.1 503 [^]*Too many connections/.test(text))).toBeTruthy());
  for (const { socket } of idle) socket.destroy();
  for (const response of upstream.held) response.end('done');
  expect(await Promise.all(waiting)).toStrictEqual(['done', 'done']);
  await until(async () => expect(await gateway.answer('/')).toBe('A'));
  const [{ refused }] = (await gateway.status()).workers;
  expect(refused.requests === 1 && refused.connections >= 2).toBeTruthy();
  expect(gateway.output()).toMatch(/refusing clients at yugate.limits.requests/);
});

test('socket options', { skip: process.platform !== 'linux' && "the probe reads Linux's options" }, async () => {
  const client = { soKeepAlive: true, tcpNoDelay: false, ipTos: 32, soLinger: 30 };
  const settings = {
    ...under(`${NETTY}.serverSocketChannel`, { soRcvBuf: 50_000, soBackLog: 77 }),
    ...under(`${NETTY}.socketChannel`, {
      ...client,
      soRcvBuf: 40_000,
      soSndBuf: 30_000,
      writeBufferHighWaterMark: 1234,
    }),
  };
  // Linux doubles a buffer's size.
  const expected = { ...client, soRcvBuf: 80_000, soSndBuf: 60_000, highWaterMark: 1234 };
  async function probed(more) {
    const nodeArgs = ['--import', join(ROOT, 'test/support/socket-probe.js')];
    const running = await routed({ ...settings, ...more }, { nodeArgs });
    const { pid, server, ...socket } = JSON.parse((await running.gateway.send('/actuator/health')).headers['x-socket']);
    return { ...running, pid, server, socket };
  }

  await t.test('are set on the sockets, and a lingering one holds nobody up', async () => {
    const { socket, server, upstream, gateway } = await probed({ 'yugate.limits.readerStallMs': 300 });
    expect(socket).toStrictEqual(expected);
    expect(server).toStrictEqual({ soRcvBuf: 100_000, soBackLog: 77 });
    rawClient(gateway.port, head('GET /hold')).socket.pause();
    await upstream.untilHolding(1);
    upstream.held[0].write(Buffer.alloc(16 * 2 ** 20));
    await until(() => expect(upstream.held[0].destroyed).toBeTruthy());
  });

  await t.test('are set in a worker process', needsTwoCpus, async () => {
    const { socket, pid, gateway } = await probed(TWO_WORKERS);
    expect(pid).not.toBe(gateway.pid);
    expect(socket).toStrictEqual(expected);
  });

  await t.test('are ignored when webServerFactoryEnabled is false', async () => {
    const { socket, server } = await probed({ [`${NETTY}.webServerFactoryEnabled`]: false });
    const { soRcvBuf, soSndBuf, ...rest } = socket;
    expect(rest).toStrictEqual({ soKeepAlive: false, tcpNoDelay: true, ipTos: 0, soLinger: -1, highWaterMark: 65_536 });
    expect(soRcvBuf !== expected.soRcvBuf && soSndBuf !== expected.soSndBuf).toBeTruthy();
    expect(server.soBackLog).toBe(128);
  });

  await t.test('are named in a warning where koffi is missing', async () => {
    const hide = `const M = require('node:module'), load = M._load;
      M._load = (name, ...rest) => { if (name === 'koffi') throw new Error('not installed'); return load(name, ...rest); };`;
    const nodeArgs = ['--require', join(tempFolder({ 'hide.cjs': hide }), 'hide.cjs')];
    const { gateway } = await routed(settings, { nodeArgs });
    expect(await gateway.answer('/')).toBe('A');
    expect(gateway.output()).toMatch(/soRcvBuf, soSndBuf, ipTos, soLinger: not set, for that needs the package koffi/);
  });
});

for (const workerCount of [1, 2]) {
  test(`a taken port is one line and exit 1, with workerCount ${workerCount}`, async () => {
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
}
