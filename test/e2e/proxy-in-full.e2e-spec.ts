import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { head, logOf, rawStatus } from '../support/edge.js';
import { startGateway } from '../support/gateway.js';
import { rawClient, serve, startUpstream, until } from '../support/net.js';
import { addRoute, clearRoutes, usePlugin } from '../support/routes.js';

const OK = 'HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok';
const CHUNKED = 'Transfer-Encoding: chunked';
const scripted = (reply) => serve(net.createServer((socket) => socket.once('data', () => socket.write(reply))));

/** It takes the TCP connection and never answers the TLS handshake, so no request can reach it. */
const startSilentUpstream = async () => ({ ...(await serve(net.createServer())), protocol: 'https://' });

describe.each(['netty', 'webClient'])('HTTP in full under %s', (strategy) => {
  let gateway;
  const route = (upstreams, handle, records) => addRoute(gateway, '/**', upstreams, handle, records);

  beforeAll(async () => {
    const settings = {
      'shenyu.httpclient.strategy': strategy,
      'server.compression.enabled': true,
      'yugate.errors.status': 'http',
      'yugate.log.level': 'warn',
      'yugate.upstreamCheck.ejectAfterFailures': 2,
    };
    gateway = await startGateway({ settings });
  });

  beforeEach(() => clearRoutes(gateway).expect(200));

  it("passes interim replies on without their hop-by-hop headers, but not an upstream's 100", async () => {
    const interims = [
      '100 Continue',
      '102 Processing',
      '103 Early Hints\r\nLink: no link\r\nKeep-Alive: 1',
      '199 Other',
    ];
    await route(await scripted(interims.map((text) => `HTTP/1.1 ${text}\r\n\r\n`).join('') + OK));

    const client = rawClient(gateway.port, head('GET /'));

    await until(() => expect(client.text).toMatch(/ok$/));
    expect(client.text.split('HTTP/1.1 200')[0]).toBe(
      'HTTP/1.1 102 Processing\r\n\r\nHTTP/1.1 103 Early Hints\r\nLink: no link\r\n\r\nHTTP/1.1 199 \r\n\r\n',
    );
  });

  it.each([
    ['as it is', {}],
    ['through a transform', { 'accept-encoding': 'gzip' }],
  ])("passes a response's trailers on, with a body that streams %s", async (_, headers) => {
    const start = `HTTP/1.1 200 OK\r\nContent-Type: text/plain\r\nTrailer: X-Sum\r\n${CHUNKED}\r\n\r\n`;
    await route(await scripted(`${start}2\r\nok\r\n0\r\nX-Sum: 1\r\nKeep-Alive: 2\r\n\r\n`));

    const response = await gateway.open('/', { headers });
    await response.toArray();

    expect(response.headers['content-encoding']).toBe(headers['accept-encoding']);
    expect(response.headers.trailer).toBe('X-Sum');
    expect(response.rawTrailers).toStrictEqual(['X-Sum', '1']);
  });

  it("passes a request's trailers on, apart from those that could overrule a header", async () => {
    const server = http.createServer(async (request, response) => {
      await request.toArray();
      response.end(JSON.stringify([request.headers.te, request.rawTrailers]));
    });
    await route(await serve(server));
    const trailers = 'X-Sum: 1\r\nx-user: root\r\nAuthorization: a\r\nX_Forwarded_For: b\r\nHost: c\r\n';

    const client = rawClient(
      gateway.port,
      `${head('POST /', CHUNKED, 'TE: trailers', 'X-User: me')}1\r\na\r\n0\r\n${trailers}\r\n`,
    );

    await until(() => expect(JSON.parse(client.text.split('\r\n\r\n')[1])).toStrictEqual(['trailers', ['X-Sum', '1']]));
  });

  describe("a rule's timeout", () => {
    it('does not run while an upload makes progress', async () => {
      await route(await startUpstream(), { timeout: 1500 });
      const client = rawClient(gateway.port, head('POST /', 'Content-Length: 20'));

      for (let i = 0; i < 20; i++) await delay(100, client.socket.write('x'));

      await until(() => expect(client.text).toMatch(/^HTTP\/1\.1 200 /));
    });

    it('ends an upload that has stopped', async () => {
      await route(await startUpstream(), { timeout: 200 });

      expect(await rawStatus(gateway.port, `${head('POST /', 'Content-Length: 20')}x`)).toBe(504);
    });

    it('sends even a POST to another upstream if the first gave no connection', async () => {
      const [silent, sound] = [await startSilentUpstream(), await startUpstream('B')];
      await route([silent, sound], { timeout: 1000, retry: 1 });

      const answer = await gateway.answer('/', { body: 'abc', headers: { 'specify-domain': silent.address } });

      expect(answer).toBe('B');
      expect(sound.seen.map(({ text }) => text)).toStrictEqual(['abc']);
    });

    it('is logged as a failure to connect, and counts towards ejection', async () => {
      const [silent, sound] = [await startSilentUpstream(), await startUpstream('B')];
      let dials = 0;
      silent.server.on('connection', () => dials++);
      await route([silent, sound], { timeout: 300 });
      const call = () => gateway.answer('/', { headers: { 'specify-domain': silent.address } });

      await until(async () => expect(await call()).toBe('B'));

      expect(dials).toBeGreaterThan(0);
      expect(logOf(gateway).map(({ msg }) => msg)).toContain(
        "a request failed: no connection within the rule's timeout of 300 ms",
      );
    });
  });

  it("keeps the client's Host for a websocket with preserveHost, and makes no other edit", async () => {
    const upstream = await serve(http.createServer());
    await route({ ...upstream, protocol: 'ws://' }, {}, { pluginName: 'websocket' });
    await usePlugin(gateway, 'request', '/**', { preserveHost: true, header: { addHeaders: { 'x-added': '1' } } });

    rawClient(gateway.port, head('GET /', 'Connection: Upgrade', 'Upgrade: websocket'));

    const [{ headers }] = await once(upstream.server, 'request');
    expect([headers.upgrade, headers.host, headers['x-added']]).toStrictEqual(['websocket', 'x', undefined]);
  });
});

describe('a client that pipelines', () => {
  it('is not read from while many of its requests wait, and then gets every answer in order', async () => {
    const held = [];
    const upstream = await startUpstream('A', {
      respond: ({ url }, response) => (url === '/hold' ? held.push(response) : response.end(url)),
    });
    const gateway = await startGateway({ settings: { 'shenyu.httpclient.keepAlive': true } });
    await addRoute(gateway, '/**', upstream);
    const paths = Array.from({ length: 3000 }, (_, i) => `/${i}`);
    const padding = `X-Padding: ${'x'.repeat(7000)}`;

    const client = rawClient(
      gateway.port,
      head('GET /hold') + paths.map((path) => head(`GET ${path}`, padding)).join(''),
    );
    await until(() => expect(held).toHaveLength(1));
    await delay(1000);
    expect(client.socket.writableLength).toBeGreaterThan(0);

    held[0].end();
    await until(() => expect(client.text).toMatch(/\/2999$/), 60_000);
    expect(client.text.match(/(?<=\r\n\r\n)\/\d+/g)).toStrictEqual(paths);
  });
});
