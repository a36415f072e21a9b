import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { startGateway } from '../support/gateway.js';
import { rawClient, serve, startUpstream, until, unusedPort } from '../support/net.js';
import { addRoute, clearRoutes } from '../support/routes.js';

const MIB = 2 ** 20;
const reset = ({ socket }) => socket.resetAndDestroy();
const scripted = (onRequest) => serve(net.createServer((socket) => socket.once('data', () => onRequest(socket))));

/** Writes until the stream takes no more for a while, and gives the bytes that it took. */
async function fill(stream, maxBytes) {
  const chunk = Buffer.alloc(MIB);
  let sent = 0;
  for (; sent < maxBytes; sent += MIB) {
    if (!stream.write(chunk) && !(await Promise.race([once(stream, 'drain'), delay(700)]))) break;
  }
  return sent;
}

for (const strategy of ['netty', 'webClient']) {
  test(`the proxy under ${strategy}`, async () => {
    const settings = {
      'shenyu.httpclient.strategy': strategy,
      'yugate.limits.replayBytes': '64KB',
      'shenyu.httpclient.responseTimeout': 200,
    };
    const gateway = await startGateway({ settings });
    const route = (upstreams, handle) => addRoute(gateway, '/**', upstreams, handle);
    const each = (name, run) => suite.test(name, async () => (await clearRoutes(gateway), run()));

    await each('bodies, queries and repeated headers pass, and hop-by-hop ones stop', async () => {
      const respond = ({ body }, response) =>
        response.writeHead(201, { 'set-cookie': ['a=1', 'b=2'], connection: 'x-back', 'x-back': 1 }).end(body);
      const upstream = await startUpstream('A', { respond });
      await route({ address: `${upstream.address}/base` });
      const body = randomBytes(3 * MIB);
      const headers = { 'x-many': ['1', '2'], connection: 'x-hop', 'x-hop': '1', 'proxy-authorization': 'x' };
      const reply = await gateway.send('/a//%2F?b=%CB+&a&b=', {
        method: 'DELETE',
        headers: { ...headers, 'transfer-encoding': 'chunked' },
        body: [body],
      });
      const [{ url, distinct }] = upstream.seen;
      expect([url, distinct['x-many'], distinct['x-hop'], distinct['proxy-authorization']]).toStrictEqual([
        '/base/a/%2F?b=%CB+&a&b=',
        ['1', '2'],
        undefined,
        undefined,
      ]);
      expect([
        reply.status,
        reply.distinct['set-cookie'],
        reply.headers['x-back'],
        reply.body.equals(body),
      ]).toStrictEqual([201, ['a=1', 'b=2'], undefined, true]);
    });

    await each('a head is sent before its first chunk, bytes intact', async () => {
      const head = 'HTTP/1.1 200 Fine\r\nContent-Length: 1\r\nContent-Disposition: \xe6\xb0\xb4\r\n\r\n';
      await route(await scripted((socket) => socket.write(head, 'latin1')));
      const response = await gateway.open('/');
      expect([response.statusMessage, response.headers['content-disposition']]).toStrictEqual(['Fine', '\xe6\xb0\xb4']);
      response.destroy();
    });

    await each('a slow reader holds the upstream back, and a slow upstream the uploader', async () => {
      const { server, ...upstream } = await serve(http.createServer());
      await route(upstream);
      const upload = http
        .request({ port: gateway.port, host: '127.0.0.1', method: 'POST', agent: false })
        .on('error', () => {});
      upload.on('response', () => {}).write('x');
      const [, response] = await once(server, 'request');
      const taken = await Promise.all([fill(upload, 256 * MIB), fill(response, 256 * MIB)]);
      expect(
        taken.every((bytes) => bytes < 64 * MIB),
        `${taken}`,
      ).toBeTruthy();
      upload.destroy();
      await until(() => expect(response.socket === null || !response.write('x') || response.destroyed).toBeTruthy());
    });

    await each('a reply that is cut short never ends cleanly', async () => {
      for (const framing of ['Content-Length: 9\r\n\r\npart', 'Transfer-Encoding: chunked\r\n\r\n4\r\npart\r\n']) {
        await clearRoutes(gateway);
        await route(await scripted((socket) => socket.end(`HTTP/1.1 200 OK\r\n${framing}`)));
        await expect(gateway.send('/')).rejects.toMatchObject({ code: 'ECONNRESET' });
      }
      await clearRoutes(gateway);
      const upstream = await startUpstream('A', { respond: (_, response) => response.write('part') });
      await route(upstream);
      const client = rawClient(gateway.port, 'GET / HTTP/1.0\r\n\r\n');
      await until(() => expect(client.text).toMatch(/part$/));
      upstream.stop();
      await expect(once(client.socket, 'end')).rejects.toMatchObject({ code: 'ECONNRESET' });
    });

    await each('a body is replayed whole, or not at all', async () => {
      const good = await startUpstream('B');
      const bad = await startUpstream('A', { respond: reset });
      await route([bad, good], { retry: 1, retryStrategy: 'failover' });
      const headers = { 'specify-domain': bad.address };
      const small = randomBytes(50_000);
      expect(await gateway.answer('/', { headers, body: [small.subarray(0, 9), small.subarray(9)] })).toBe('B');
      expect(await gateway.answer('/', { headers, body: randomBytes(200_000) })).toBe(500);
      expect(good.seen.map(({ body }) => body.equals(small))).toStrictEqual([true]);
    });

    await each('a small body that comes in pieces reaches the upstream as it comes', async () => {
      const { server, ...upstream } = await serve(http.createServer());
      await route(upstream);
      const client = rawClient(gateway.port, 'POST / HTTP/1.1\r\nHost: x\r\nContent-Length: 6\r\n\r\none');
      const [request] = await once(server, 'request');
      client.socket.write('two');
      expect((await request.toArray()).join('')).toBe('onetwo');
    });

    await each('under current, only what is safe goes to another upstream', async () => {
      const [good, bad] = [await startUpstream('B'), await startUpstream('A', { respond: reset })];
      const dead = { address: `127.0.0.1:${await unusedPort()}` };
      await addRoute(gateway, '/dead', [dead, good], { retry: 1 });
      await addRoute(gateway, '/reset', [bad, good], { retry: 1 });
      const first = ({ address }, body) => ({ headers: { 'specify-domain': address }, body });
      expect(await gateway.answer('/dead', first(dead, randomBytes(200_000)))).toBe('B');
      expect(await gateway.answer('/reset', first(bad))).toBe('B');
      expect(await gateway.answer('/reset', first(bad, 'order'))).toBe(500);
    });

    await each('a stale pooled socket costs a GET nothing', async () => {
      const served = new WeakSet();
      const respond = (request, response) =>
        served.has(request.socket) ? reset(request) : (served.add(request.socket), response.end('A'));
      const upstream = await startUpstream('A', { respond });
      await route(upstream);
      for (let i = 0; i < 4; i++) expect(await gateway.answer('/')).toBe('A');
      expect(upstream.seen.length).toBeGreaterThan(4);
    });

    await each('responseTimeout applies where the rule has no timeout, and the log names it', async () => {
      await route(await startUpstream('A', { respond() {} }), { timeout: undefined });
      expect(await gateway.answer('/')).toBe(408);
      await until(() => expect(gateway.output()).toMatch(/within responseTimeout of 200 ms/));
    });

    await each('100 Continue is sent only for a body that is wanted', async () => {
      await route(await startUpstream(), { requestMaxSize: 5 });
      const post = (length) =>
        rawClient(
          gateway.port,
          `POST / HTTP/1.1\r\nHost: x\r\nExpect: 100-continue\r\nContent-Length: ${length}\r\n\r\n`,
        );
      const [fits, tooLong] = [post(4), post(6)];
      await until(() => expect(tooLong.text).toMatch(/^HTTP\/1.1 200[^]*"code":413/));
      await until(() => expect(fits.text).toMatch(/^HTTP\/1.1 100/));
      fits.socket.write('body');
      await until(() => expect(fits.text).toMatch(/\r\n\r\nA$/));
    });

    await each('pipelined requests are answered in order, and all are cancelled when the client leaves', async () => {
      const respond = ({ url }, response) =>
        url !== '/never' && setTimeout(() => response.end(url), url === '/1' ? 100 : 0);
      const upstream = await startUpstream('A', { respond });
      await route(upstream);
      const client = rawClient(
        gateway.port,
        ['/1', '/2', '/never', '/never'].map((path) => `GET ${path} HTTP/1.1\r\nHost: x\r\n\r\n`).join(''),
      );
      await until(() => expect(client.text).toMatch(/\r\n\/1HTTP[^]*\r\n\/2$/));
      await until(() => expect(upstream.seen).toHaveLength(4));
      client.socket.destroy();
      await until(() =>
        expect(upstream.seen.every(({ url, socket }) => url !== '/never' || socket.destroyed)).toBeTruthy(),
      );
    });

    await each('nothing that an upstream sends ends the process', async () => {
      const replies = [
        'garbage\r\n\r\n',
        'HTTP/1.1 099 Low\r\n\r\n',
        'HTTP/1.1 101 Switching\r\nUpgrade: x\r\nConnection: upgrade\r\n\r\n',
        'HTTP/1.1 200 OK\r\nBad Name: 1\r\n\r\n',
        'HTTP/1.1 200 OK\r\nX: a\x01b\r\n\r\n',
        'HTTP/1.1 200 OK\r\nContent-Length: -1\r\n\r\n',
        'HTTP/1.1 200 OK\r\nContent-Length: 1\r\nContent-Length: 2\r\n\r\nab',
        `HTTP/1.1 200 OK\r\nX: ${'a'.repeat(100_000)}\r\n\r\n`,
      ];
      let reply;
      await route(await scripted((socket) => socket.end(reply, 'latin1')));
      for (reply of replies) expect(await gateway.answer('/'), reply.slice(0, 50)).toBe(500);
    });
  });
}
