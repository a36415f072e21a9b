import { once } from 'node:events';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { Injectable, UnauthorizedException } from '@nestjs/common';
import express from 'express';
import { rateLimit } from 'express-rate-limit';
import helmet from 'helmet';
import morgan from 'morgan';
import { WebSocket, WebSocketServer } from 'ws';
import { middlewarePlugin, YugateModule } from '#src/index.js';
import { onCleanup } from '../support/cleanup.js';
import { startWithExtensions } from '../support/extensions.js';
import { ROOT, tempFolder } from '../support/gateway.js';
import { configWith, host } from '../support/hosted-gateway.js';
import { rawClient, startUpstream, until } from '../support/net.js';

const UPSTREAM_HEADERS = {
  'X-Powered-By': 'PHP',
  'X-Frame-Options': 'ALLOWALL',
  'Set-Cookie': ['a=1', 'b=2'],
  'Content-Length': 1,
};

const startPhpUpstream = () =>
  startUpstream('A', { respond: (_, response) => response.writeHead(201, UPSTREAM_HEADERS).end('A') });

/** Hosts a gateway that runs each of `middleware` in turn for `/with/**`, and none for other paths. */
async function startWith(...middleware) {
  const upstream = await startPhpUpstream();
  const plugins = middleware.map((use, index) => middlewarePlugin({ name: `step${index}`, order: 30 + index, use }));
  const config = configWith([
    {
      path: '/with/**',
      upstreams: upstream.url,
      websocket: true,
      plugins: Object.fromEntries(plugins.map(({ name }) => [name, {}])),
    },
    { path: '/**', upstreams: upstream.url },
  ]);
  const overrides = { 'yugate.limits.bodyBytes': 1000 };
  return { upstream, ...(await host(YugateModule.forRoot({ config, plugins, overrides }))) };
}

describe("npm's middleware as a plugin", () => {
  it("helmet's headers win over the upstream's, on its routes alone", async () => {
    const { http } = await startWith(helmet());

    const { headers } = await http.get('/with/a').expect(201, 'A').expect('X-Frame-Options', 'SAMEORIGIN');
    expect(headers['content-security-policy']).toMatch(/^default-src 'self'/);
    expect(headers['set-cookie']).toStrictEqual(['a=1', 'b=2']);
    expect(headers['x-powered-by']).toBeUndefined();

    await http.get('/without').expect('X-Frame-Options', 'ALLOWALL').expect('X-Powered-By', 'PHP');
  });

  it("helmet's headers are on the gateway's own errors too", async () => {
    const { http, upstream } = await startWith(helmet());
    upstream.stop();
    await http.get('/with/a').expect(502).expect('X-Frame-Options', 'SAMEORIGIN').expect('Content-Type', /json/);
  });

  it("morgan logs the upstream's status and length, and a client that leaves", async () => {
    const lines = [];
    const format = ':remote-addr :method :url :status :res[content-length] :response-time';
    const hold = jest.fn((request, _response, next) => request.path === '/with/held' || next());
    const { http, port } = await startWith(morgan(format, { stream: { write: (line) => lines.push(line) } }), hold);

    await http.post('/with/a?b=1').set('X-Forwarded-For', '192.0.2.7').send('body').expect(201);
    await until(() =>
      expect(lines).toStrictEqual([expect.stringMatching(/^192\.0\.2\.7 POST \/with\/a\?b=1 201 1 [\d.]+\n$/)]),
    );

    const client = rawClient(port, 'GET /with/held HTTP/1.1\r\nHost: x\r\n\r\n');
    await until(() => expect(hold).toHaveBeenCalledTimes(2));
    client.socket.destroy();
    await until(() => expect(lines.slice(1)).toStrictEqual(['127.0.0.1 GET /with/held - - -\n']));
  });

  it('express-rate-limit counts each client, answers by itself and finds no fault with its setting', async () => {
    const complaints = jest.spyOn(console, 'error');
    const { http, upstream } = await startWith(
      rateLimit({ limit: 2, windowMs: 3_600_000, standardHeaders: 'draft-8' }),
    );
    const from = (address) => http.get('/with/a').set('X-Forwarded-For', address);

    await from('192.0.2.1').expect(201).expect('X-RateLimit-Remaining', '1').expect('RateLimit', /r=1/);
    await from('192.0.2.1').expect(201);
    await from('192.0.2.1')
      .expect(429, /^Too many requests/)
      .expect('Retry-After', /^\d+$/);
    await from('192.0.2.2').expect(201);

    expect(upstream.seen).toHaveLength(3);
    expect(complaints).not.toHaveBeenCalled();
  });

  it('is bundled into an extension, where a guard refuses what it covers', async () => {
    const upstream = await startPhpUpstream();
    const dir = tempFolder();
    symlinkSync(join(ROOT, 'node_modules'), join(dir, 'node_modules'));
    const extension = (name, rest) => `
      import helmet from 'helmet';
      import { rateLimit } from 'express-rate-limit';
      import { middlewarePlugin } from 'yugate';
      export default middlewarePlugin({ name: '${name}', order: 30, ${rest} });`;
    const { http } = await startWithExtensions(
      {
        'helmet.js': extension('helmet', 'use: helmet()'),
        'limit.js': extension('limit', "role: 'guard', use: rateLimit({ limit: 1, windowMs: 3600000 })"),
      },
      { dir, routes: { routes: [{ path: '/**', upstreams: upstream.url, plugins: { helmet: {}, limit: {} } }] } },
    );

    await http.get('/').expect(201, 'A').expect('X-Frame-Options', 'SAMEORIGIN');
    await http.get('/').expect(429);
  });
});

describe('middleware as a plugin', () => {
  it('edits the headers and the URL that the upstream gets, and leaves the body and other headers as they are', async () => {
    const { sendRaw, upstream } = await startWith((request, _response, next) => {
      request.headers['x-user'] = 'ada';
      request.headers['X-Note'] = 'one\r\nx-forged: two';
      delete request.headers.authorization;
      request.url = `/v2${request.url}&page=${request.query.page * 2}`;
      next();
    });
    const headers = { x_user: 'eve', authorization: 'secret', 'x-many': ['1', '2'] };

    await sendRaw('/with/a?page=2', { headers, body: 'body' });

    const [{ url, text, distinct }] = upstream.seen;
    expect([url, text]).toStrictEqual(['/v2/with/a?page=2&page=4', 'body']);
    expect(distinct).toMatchObject({ 'x-user': ['ada'], 'x-note': ['one  x-forged: two'], 'x-many': ['1', '2'] });
    expect([distinct.x_user, distinct.authorization]).toStrictEqual([undefined, undefined]);
  });

  it('sees the path that is matched, whatever the client spelt', async () => {
    const { answer } = await startWith((request, response) => response.end(`${request.url} ${request.originalUrl}`));
    expect(await answer('/public/../with/%61dmin')).toBe('/with/admin /with/admin');
  });

  it('may be a NestMiddleware, as a class or an instance, and passes values on through the request', async () => {
    @Injectable()
    class Identify {
      readonly user = 'ada';
      async use(request, _response, next) {
        request.user = await this.user;
        next();
      }
    }
    const greet = { use: (request, response, next) => (response.cookie('user', request.user), next()) };
    const { http } = await startWith(Identify, greet);

    const { headers } = await http.get('/with/a').expect(201);

    expect(headers['set-cookie']).toStrictEqual(['a=1', 'b=2', 'user=ada; Path=/']);
  });

  it("answers by itself with Node's own methods", async () => {
    const { http, upstream } = await startWith((_request, response) => {
      response.writeHead(418, { 'X-Pot': 'tea' }).write('6f6e65', 'hex');
      setImmediate(() => response.end(Buffer.from(' two')));
    });

    await http.get('/with/a').expect(418, 'one two').expect('X-Pot', 'tea').expect('Content-Length', '7');
    expect(upstream.seen).toHaveLength(0);
  });

  it('answers with a stream, as a file server does', async () => {
    const { http } = await startWith((_request, response) =>
      Readable.from(['one', ' two']).pipe(response.type('text')),
    );
    await http
      .get('/with/a')
      .expect(200, 'one two')
      .expect('Content-Type', /^text\/plain/);
  });

  it("cannot mislabel the upstream's body", async () => {
    const { sendRaw } = await startWith((_request, response, next) => {
      response.set({ 'Content-Encoding': 'gzip', 'Content-Length': '99' });
      next();
    });

    const { text, headers } = await sendRaw('/with/a');

    expect([text, headers['content-length'], headers['content-encoding']]).toStrictEqual(['A', '1', undefined]);
  });

  it('guards a websocket handshake', async () => {
    const { port, upstream } = await startWith((request, response, next) =>
      request.query.key ? next() : response.sendStatus(401),
    );
    new WebSocketServer({ server: upstream.server }).on('connection', (socket) => socket.send('hello'));
    const connect = (query) => {
      const socket = new WebSocket(`ws://127.0.0.1:${port}/with/socket${query}`);
      onCleanup(() => socket.terminate());
      return once(socket, 'message');
    };

    await expect(connect('')).rejects.toThrow(/401/);
    expect(String((await connect('?key=1'))[0])).toBe('hello');
  });

  it("is not let past by an earlier middleware's second next()", async () => {
    const twice = (_request, _response, next) => (next(), setImmediate(next));
    const slowGuard = (_request, response) => setTimeout(() => response.sendStatus(403), 50);
    const { http } = await startWith(twice, slowGuard);
    await http.get('/with/a').expect(403);
  });

  const secret = () => new Error('password hunter2');

  it.each([
    ['next(error)', (_request, _response, next) => next(secret()), 500],
    [
      'a throw',
      () => {
        throw secret();
      },
      500,
    ],
    ['a rejection', () => Promise.reject(secret()), 500],
    ["next('route')", (_request, _response, next) => next('route'), 500],
    ['an error with a status', (_request, _response, next) => next(Object.assign(secret(), { status: 403 })), 403],
    [
      "one of Nest's exceptions",
      () => {
        throw new UnauthorizedException('hunter2');
      },
      401,
    ],
    ['reading the body', express.json(), 500],
    ['destroying the response', (_request, response) => response.destroy(), 500],
    ['an answer past the limit', (_request, response) => response.end('x'.repeat(1001)), 500],
    ['next() after a head', (_request, response, next) => (response.writeHead(200), next()), 500],
    [
      'an answer right after next()',
      (_request, response, next) => (next(), response.status(403).json({ code: 403 })),
      403,
    ],
  ])('%s ends that request alone, and nothing reaches the upstream', async (_, use, status) => {
    const { http, upstream } = await startWith(use);

    const { body, text } = await http.post('/with/a').send({ a: 1 }).expect(status);

    expect(body.code).toBe(status);
    expect(text).not.toContain('hunter2');
    expect(upstream.seen).toHaveLength(0);
    await http.get('/without').expect(201);
  });

  it('stops a request that has moved on with a late next(error), and may show its message', async () => {
    let fail;
    const { http, upstream } = await startWith((_request, _response, next) => (fail = next)());
    const error = Object.assign(new Error('Response timeout'), { status: 503, expose: true });
    upstream.server.removeAllListeners('request').on('request', () => fail(error));

    await http.get('/with/a').expect(503, { code: 503, message: 'Response timeout' });
  });
});
