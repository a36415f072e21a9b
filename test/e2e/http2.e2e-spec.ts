import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import { setTimeout as delay } from 'node:timers/promises';
import tls from 'node:tls';
import { gunzipSync } from 'node:zlib';
import { certificates } from '../support/certificates.js';
import { onCleanup } from '../support/cleanup.js';
import { head, logOf, rawStatus, startHoldingUpstream, untilClosed } from '../support/edge.js';
import { KEY, startGateway } from '../support/gateway.js';
import { frameClient, frames, HTTP2, http2Client, startSecureGateway } from '../support/http2-client.js';
import { startMeteredGateway } from '../support/metrics.js';
import { LOOPBACK, rawClient, serve, startUpstream, until } from '../support/net.js';
import { addRoute, clearRoutes, usePlugin } from '../support/routes.js';

describe('with server.http2 off', () => {
  it('takes the preface for a bad request', async () => {
    const gateway = await startGateway();

    expect(await rawStatus(gateway.port, frames.preface)).toBe(400);
  });
});

describe.each(['netty', 'webClient'])('HTTP/2 under the %s strategy', (strategy) => {
  let gateway, client;

  beforeAll(async () => {
    const settings = { ...HTTP2, 'shenyu.httpclient.strategy': strategy, 'shenyu.netty.http.accessLog': true };
    gateway = await startGateway({ settings });
  });

  beforeEach(async () => {
    await clearRoutes(gateway);
    client = http2Client(gateway.port);
  });

  async function routed(respond) {
    const upstream = await startUpstream('A', { respond });
    await addRoute(gateway, '/**', upstream);
    await usePlugin(gateway, 'request', '/**', { preserveHost: true });
    return upstream;
  }

  /** An upstream that gets each request before its body. */
  async function routedTo(handler) {
    await addRoute(gateway, '/**', await serve(http.createServer(handler)));
  }

  const logged = (path) =>
    until(() => logOf(gateway).find((entry) => entry.path === path) ?? expect(path).toBe('logged'));

  describe('on the port of HTTP/1', () => {
    it('serves both', async () => {
      await routed();

      expect(await client.call('/')).toMatchObject({ status: 200, text: 'A', code: 'NO_ERROR' });
      await gateway.http.get('/').expect(200, 'A');
    });

    it('tells them apart when they come a byte at a time', async () => {
      await routed();
      const [second, first] = [frameClient(gateway.port, ''), rawClient(gateway.port, '', { noDelay: true })];
      const bytes = [Buffer.concat([frames.preface, frames.headers(1)]), Buffer.from(head('PROPFIND /'))];

      for (let i = 0; i < bytes[0].length; i++) {
        second.send(bytes[0].subarray(i, i + 1));
        first.socket.write(bytes[1].subarray(i, i + 1));
        // A round trip gives the gateway time to read each of the deciding bytes by itself.
        if (i < 16) await gateway.status();
      }

      expect(await second.text(1)).toBe('A');
      await until(() => expect(first.text).toMatch(/^HTTP\/1\.1 200 /));
    });

    it('loses nothing of a large first packet', async () => {
      const { seen } = await routed();
      const body = 'x'.repeat(300_000);
      const uploads = [1, 3, 5, 7, 9, 11].flatMap((id) => [
        frames.post(id),
        frames.data(id, body.slice(0, 10_000), { end: true }),
      ]);

      expect(await rawStatus(gateway.port, head('POST /', `Content-Length: ${body.length}`) + body)).toBe(200);
      expect(await frameClient(gateway.port, Buffer.concat([frames.preface, ...uploads])).text(11)).toBe('A');
      expect(seen[0].text).toBe(body);
    });

    it('closes a connection that ends within the preface', async () => {
      const partial = rawClient(gateway.port, 'PRI * HT');
      partial.socket.end();

      await untilClosed(partial);
    });
  });

  describe('a request', () => {
    it('reaches the upstream as HTTP/1.1 spells it', async () => {
      const { seen } = await routed();
      const raw = frameClient(gateway.port);
      const fields = { cookie: ['a=1', 'b=2'], 'x-many': ['1', '2'], 'x-bytes': '\xe4\xbd\xa0', host: 'Shop.test' };

      raw.send(frames.headers(1, { ':authority': 'shop.test', ':path': '/a%20b?q=%ff', ...fields }));

      expect(await raw.text(1)).toBe('A');
      expect(seen[0].url).toBe('/a%20b?q=%ff');
      expect(seen[0].distinct).toMatchObject({
        host: ['shop.test'],
        cookie: ['a=1; b=2'],
        'x-bytes': ['\xe4\xbd\xa0'],
      });
      expect(seen[0].headers['x-many']).toBe('1, 2');
      expect(seen[0].headers).not.toHaveProperty('transfer-encoding');
    });

    it('may name its host in `host` alone', async () => {
      const { seen } = await routed();
      const raw = frameClient(gateway.port);

      raw.send(frames.headers(1, { ':authority': undefined, host: 'shop.test' }));

      expect(await raw.text(1)).toBe('A');
      expect(seen[0].headers.host).toBe('shop.test');
    });

    it.each([
      ['two hosts', { host: 'other.test', ':authority': 'shop.test' }, 400],
      ['a method in lower case', { ':method': 'delete' }, 501],
      ['a whole URL for a path', { ':scheme': 'other', ':path': 'http://shop.test/' }, 400],
      ['a byte above 0x7f in its path', { ':path': '/caf\xe9' }, 400],
      ['an unknown expectation', { expect: 'more' }, 417],
      ['a long path', { ':path': `/${'a'.repeat(4100)}` }, 414],
      ['large headers', { 'x-large': 'a'.repeat(8200) }, 431],
    ])('with %s is refused, and its connection lives on', async (_, headers, status) => {
      const { seen } = await routed();

      expect(await client.call('/', { headers })).toMatchObject({ status, code: 'NO_ERROR' });
      expect(seen).toStrictEqual([]);
      expect((await client.call('/')).text).toBe('A');
    });

    it.each([
      ['a space in its path', { ':path': '/a HTTP/1.1' }],
      ['a line break in its path', { ':path': '/a\r\nx: y' }],
      ['a space in its method', { ':method': 'GET /b' }],
      ['a transfer coding', { 'transfer-encoding': 'chunked' }],
      ['the protocol of an extended CONNECT', { ':method': 'CONNECT', ':protocol': 'websocket' }],
    ])('with %s is a protocol error', async (_, fields) => {
      const { seen } = await routed();
      const raw = frameClient(gateway.port);

      raw.send(frames.headers(1, fields));

      await until(() => expect(raw.received).toContainEqual(expect.objectContaining({ code: 'PROTOCOL_ERROR' })));
      expect(seen).toStrictEqual([]);
    });

    it('to CONNECT gets 405', async () => {
      const [headers] = await once(client.session.request({ ':method': 'CONNECT', ':authority': 'x:1' }), 'response');

      expect(headers[':status']).toBe(405);
      expect(client.session.remoteSettings.enableConnectProtocol).toBe(false);
    });

    it('that signs in by NTLM is sent to HTTP/1.1, and one with a Kerberos ticket is served', async () => {
      await routed();
      const token = (text) => Buffer.from(text, 'latin1').toString('base64');
      const codeFor = async (authorization) => (await client.call('/', { headers: { authorization } })).code;

      expect(await codeFor(`NTLM ${token('NTLMSSP\0\x01')}`)).toBe('HTTP_1_1_REQUIRED');
      expect(await codeFor(`Negotiate ${token('\x60\x48\x06\x06NTLMSSP\0\x01')}`)).toBe('HTTP_1_1_REQUIRED');
      expect(await codeFor(`Negotiate ${token('\x60\x82ticket')}`)).toBe('NO_ERROR');
    });
  });

  describe('an upload', () => {
    it.each([true, false])('of megabytes arrives and comes back whole (length declared: %s)', async (isDeclared) => {
      await routed(({ body }, response) => response.end(body));
      const body = randomBytes(3_000_000);
      const headers = isDeclared ? { 'content-length': body.length } : {};

      const answers = await Promise.all([1, 2, 3].map(() => client.call('/', { headers, body })));

      expect(answers.map((answer) => answer.body.equals(body))).toStrictEqual([true, true, true]);
    });

    const reset = (code) => frames.reset(1, code);
    it.each([
      ['is reset with CANCEL', {}, reset('CANCEL')],
      ['is reset with NO_ERROR', {}, reset('NO_ERROR')],
      ['is reset after all its declared bytes', { 'content-length': '6' }, [frames.data(1, 'def'), reset('NO_ERROR')]],
      ['ends before its length', { 'content-length': '6' }, frames.data(1, 'd', { end: true })],
      ['goes past its length', { 'content-length': '6' }, [frames.data(1, 'def'), frames.data(1, 'g', { end: true })]],
    ])('that %s does not look whole to the upstream', async (_, fields, rest) => {
      const requests = [];
      await routedTo((request) => requests.push(request.resume()));
      const raw = frameClient(gateway.port);
      raw.send(frames.post(1, fields), frames.data(1, 'abc'));
      await until(() => expect(requests).toHaveLength(1));

      for (const part of [rest].flat()) await delay(50, raw.send(part));

      await until(() => expect(requests[0].closed).toBe(true));
      expect(requests[0].complete).toBe(false);
    });

    it('gets one 100 Continue if it waits for that', async () => {
      await routed(({ text }, response) => response.end(text));
      const { stream, outcome } = client.open('/', { expect: '100-continue' });

      stream.once('continue', () => stream.end('body'));

      expect(await outcome).toMatchObject({ text: 'body', interim: [{ ':status': 100 }] });
    });

    it('that turns out empty before it is read reaches the upstream', async () => {
      await routed();
      const raw = frameClient(gateway.port);

      raw.send(frames.post(1), frames.data(1, '', { end: true }));

      expect(await raw.text(1)).toBe('A');
    });

    it('takes its trailers along', async () => {
      await routedTo((request, response) => request.resume().on('end', () => response.end(request.trailers['x-sum'])));
      const { stream, outcome } = client.open('/', {}, { waitForTrailers: true });

      stream.on('wantTrailers', () => stream.sendTrailers({ 'x-sum': '42' })).end('body');

      expect((await outcome).text).toBe('42');
    });

    it('that is answered early gets the whole answer, and is then told to stop', async () => {
      await routedTo((_, response) => response.writeHead(413).end('too large'));
      const raw = frameClient(gateway.port);

      raw.send(frames.post(1, { ':path': '/early' }), frames.data(1, 'abc'));

      expect(await raw.first('RST_STREAM', 1)).toMatchObject({ code: 'NO_ERROR' });
      expect(raw.received.filter(({ id }) => id === 1).at(-2).ends).toBe(true);
      expect(await raw.text(1)).toBe('too large');
      expect(await logged('/early')).toMatchObject({ status: 413, complete: true });
    });

    it('that the upstream does not read is held back, and holds up no other', async () => {
      await routedTo(
        (request, response) => request.url === '/read' && request.resume().on('end', () => response.end('A')),
      );
      const piece = Buffer.alloc(65_536);
      let sent = 0;
      const { stream } = client.open('/unread');
      const sendMore = (error) => error || (sent += piece.length) > 2 ** 26 || stream.write(piece, sendMore);
      sendMore();

      await until(async () => {
        const before = sent;
        expect((await client.call('/read', { body: Buffer.alloc(1_000_000) })).text).toBe('A');
        expect(sent).toBe(before);
      });
      expect(sent).toBeLessThan(2 ** 25);
    });
  });

  describe('a response', () => {
    it('keeps repeated headers, and survives those that HTTP/2 cannot carry', async () => {
      const headers = [
        ['Set-Cookie', 'a=1', 'Set-Cookie', 'b=2', 'Set-Cookie', 'c=3'],
        ['Date', 'first', 'Date', 'second', 'Content-Type', 'text/a', 'Content-Type', 'text/b'],
        ['Content-Language', 'en', 'Content-Language', 'zh', 'HTTP2-Settings', 'x', 'X-Bytes', '\xe4\xbd\xa0'],
      ];
      await routed((_, response) => response.writeHead(200, headers.flat()).end(Buffer.from('A')));

      expect((await client.call('/')).headers).toMatchObject({
        ':status': 200,
        'set-cookie': ['a=1', 'b=2', 'c=3'],
        date: 'first',
        'content-type': 'text/a',
        'content-language': 'en, zh',
        'x-bytes': '\xe4\xbd\xa0',
      });
    });

    it.each([
      ['HEAD', 200, '5'],
      ['GET', 200, '0'],
      ['GET', 204, undefined],
      ['GET', 304, undefined],
    ])('to %s with status %i and no body is one frame', async (method, status, length) => {
      await routed((_, response) => response.writeHead(status, length && { 'content-length': length }).end());
      const path = `/${method}${status}`;

      const answer = await client.call(path, { headers: { ':method': method } });

      expect(answer).toMatchObject({ status, isHeadersOnly: true, code: 'NO_ERROR' });
      expect(answer.headers['content-length']).toBe(length);
      expect(await logged(path)).toMatchObject({ status, complete: true });
    });

    it('streams, with its interim replies and trailers', async () => {
      let held;
      await routed((_, response) => {
        response.writeEarlyHints({ link: '</a.css>; rel=preload' });
        (held = response).write('first');
      });
      const { stream, outcome } = client.open('/', { te: 'trailers' });

      await once(stream.end(), 'data');
      held.addTrailers({ 'x-sum': '42' });
      held.end(' last');

      expect(await outcome).toMatchObject({
        interim: [{ ':status': 103, link: '</a.css>; rel=preload' }],
        text: 'first last',
        trailers: { 'x-sum': '42' },
      });
    });

    it('that the upstream cuts short is reset, and never ended', async () => {
      let held;
      await routed((_, response) => (held = response).write('part'));
      const raw = frameClient(gateway.port);
      raw.send(frames.headers(1));
      await raw.first('DATA', 1);

      held.destroy();

      expect(await raw.first('RST_STREAM', 1)).toMatchObject({ code: 'INTERNAL_ERROR' });
      expect(raw.received.filter(({ ends }) => ends)).toStrictEqual([]);
    });

    it('that the client does not read holds the upstream back', async () => {
      let sent = 0;
      await routed(({ url }, response) => {
        const sendMore = (error) =>
          error || (sent += 65_536) > 2 ** 26 || response.write(Buffer.alloc(65_536), sendMore);
        return url === '/endless' ? sendMore() : response.end(Buffer.alloc(1_000_000));
      });
      frameClient(gateway.port).send(frames.headers(1, { ':path': '/endless' }));

      await until(async () => {
        const before = sent;
        await client.call('/');
        expect([sent, sent > 0]).toStrictEqual([before, true]);
      });
      expect(sent).toBeLessThan(2 ** 25);
    });

    it.each([
      ['resets it', (raw) => raw.send(frames.reset(1, 'CANCEL'))],
      ['resets it with NO_ERROR', (raw) => raw.send(frames.reset(1, 'NO_ERROR'))],
      ['ends its connection', (raw) => raw.socket.end()],
    ])('is cancelled upstream when the client %s', async (name, leave) => {
      const upstream = await startHoldingUpstream();
      await addRoute(gateway, '/**', upstream);
      const raw = frameClient(gateway.port);
      const path = `/hold/${name.length}`;
      raw.send(frames.headers(1, { ':path': path }));
      await upstream.untilHolding(1);

      leave(raw);

      await until(() => expect(upstream.held[0].closed).toBe(true));
      expect(await logged(path)).toMatchObject({ status: 499, complete: false });
    });
  });
});

describe('what holds for HTTP/1 holds for streams', () => {
  let gateway, upstream, client;

  beforeAll(async () => {
    const settings = {
      ...HTTP2,
      'shenyu.netty.http.accessLog': true,
      'shenyu.cross': { enabled: true, allowedAnyOrigin: true },
      'shenyu.file': { enabled: true, maxSize: 1 },
      'server.compression': { enabled: true, minResponseSize: 1 },
      'yugate.errors.status': 'http',
    };
    gateway = await startMeteredGateway({ settings });
    upstream = await startUpstream('A', {
      respond: (_, response) => response.setHeader('content-type', 'text/plain').end('A'),
    });
    await addRoute(gateway, '/**', upstream);
  });

  beforeEach(() => {
    client = http2Client(gateway.port);
  });

  it('filters and compression', async () => {
    const preflight = { ':method': 'OPTIONS', origin: 'http://a.test', 'access-control-request-method': 'PUT' };
    const form = { headers: { 'content-type': 'multipart/form-data; boundary=x' }, body: Buffer.alloc(2_000_000) };

    expect((await client.call('/', { headers: preflight })).headers).toHaveProperty('access-control-allow-origin');
    expect(JSON.parse((await client.call('/', form)).text).code).toBe(403);
    expect(String(gunzipSync((await client.call('/', { headers: { 'accept-encoding': 'gzip' } })).body))).toBe('A');
  });

  it('guards, in every spelling of a path', async () => {
    await usePlugin(
      gateway,
      'waf',
      '/admin/**',
      { permission: 'reject', statusCode: '403' },
      { config: { model: 'black' } },
    );

    for (const path of ['/admin/x', '//admin/x', '/a/../%61dmin/x']) expect((await client.call(path)).status).toBe(403);
  });

  it('limiters', async () => {
    const handle = {
      algorithmName: 'tokenBucket',
      replenishRate: 0.001,
      burstCapacity: 2,
      keyResolverName: 'WHOLE_KEY_RESOLVER',
    };
    await usePlugin(gateway, 'rateLimiter', '/limited', handle);

    const answers = await Promise.all([1, 2, 3, 4].map(() => client.call('/limited')));

    expect(answers.map(({ status }) => status).sort()).toStrictEqual([200, 200, 429, 429]);
  });

  it('the access log and metrics', async () => {
    const total = async () => (await gateway.exporter.get('/metrics')).text.match(/^shenyu_request_total\S* (\d+)/m)[1];
    const before = Number(await total());

    await client.call('/logged?key=secret');
    await client.call('/refused', { headers: { 'x-large': 'a'.repeat(9000) } });

    await until(async () => expect(Number(await total())).toBe(before + 1));
    await until(() =>
      expect(logOf(gateway).slice(-2)).toMatchObject([
        { client: LOOPBACK, method: 'GET', path: '/logged', status: 200, complete: true, bytes: 1 },
        { client: LOOPBACK, method: 'GET', path: '/refused', status: 431 },
      ]),
    );
  });

  it('the own endpoints', async () => {
    const body = JSON.stringify({ name: 'mock', enabled: false });
    const headers = { localkey: KEY, 'content-type': 'application/json' };

    expect(await client.call('/actuator/health')).toMatchObject({ status: 200, text: '{"status":"UP"}' });
    expect((await client.call('/shenyu/plugin/saveOrUpdate', { headers, body })).text).toBe('success');
    expect((await client.call('/shenyu/plugin/findByName?name=mock', { headers })).text).toContain('"mock"');
    expect((await client.call('/shenyu/plugin/findByName?name=mock')).status).toBe(403);
  });
});

describe('HTTP/2 under TLS', () => {
  it('is chosen by ALPN, and HTTP/1.1 serves the other clients', async () => {
    const { ca } = certificates();
    const upstream = await startUpstream();
    const gateway = await startSecureGateway([{ path: '/**', upstreams: upstream.url }]);

    expect((await http2Client(gateway.port, { ca }).call('/')).text).toBe('A');
    expect(upstream.seen[0].headers['x-forwarded-proto']).toBe('https');
    for (const ALPNProtocols of [['http/1.1'], undefined]) {
      const socket = tls.connect({ host: LOOPBACK, port: gateway.port, ca, ALPNProtocols });
      onCleanup(() => socket.destroy());
      socket.write(head('GET /'));
      expect(String(await once(socket, 'data'))).toMatch(/^HTTP\/1\.1 200 /);
    }
  });
});
