import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { head } from '../support/edge.js';
import { startGateway } from '../support/gateway.js';
import { LOOPBACK, rawClient, serve, startUpstream, until, unusedPort } from '../support/net.js';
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

describe.each(['netty', 'webClient'])('the proxy under %s', (strategy) => {
  let gateway;
  const route = (upstreams, handle) => addRoute(gateway, '/**', upstreams, handle);

  beforeAll(async () => {
    gateway = await startGateway({
      settings: {
        'shenyu.httpclient.strategy': strategy,
        'yugate.limits.replayBytes': '64KB',
        'shenyu.httpclient.responseTimeout': 200,
      },
    });
  });

  beforeEach(() => clearRoutes(gateway).expect(200));

  describe('relaying', () => {
    it('bodies, queries and repeated headers pass, and hop-by-hop ones stop', async () => {
      const respond = ({ body }, response) =>
        response.writeHead(201, { 'set-cookie': ['a=1', 'b=2'], connection: 'x-back', 'x-back': 1 }).end(body);
      const upstream = await startUpstream('A', { respond });
      await route({ address: `${upstream.address}/base` });
      const body = randomBytes(3 * MIB);

      const reply = await gateway.sendRaw('/a//%2F?b=%CB+&a&b=', {
        method: 'DELETE',
        headers: {
          'x-many': ['1', '2'],
          connection: 'x-hop',
          'x-hop': '1',
          'proxy-authorization': 'x',
          'transfer-encoding': 'chunked',
        },
        body: [body],
      });

      const [{ url, distinct }] = upstream.seen;
      expect(url).toBe('/base/a/%2F?b=%CB+&a&b=');
      expect(distinct['x-many']).toEqual(['1', '2']);
      expect(distinct['x-hop']).toBeUndefined();
      expect(distinct['proxy-authorization']).toBeUndefined();
      expect(reply.status).toBe(201);
      expect(reply.distinct['set-cookie']).toEqual(['a=1', 'b=2']);
      expect(reply.headers['x-back']).toBeUndefined();
      expect(reply.body.equals(body)).toBe(true);
    });

    it('a head is sent before its first chunk, bytes intact', async () => {
      const reply = 'HTTP/1.1 200 Fine\r\nContent-Length: 1\r\nContent-Disposition: \xe6\xb0\xb4\r\n\r\n';
      await route(await scripted((socket) => socket.write(reply, 'latin1')));

      const response = await gateway.open('/');

      expect(response.statusMessage).toBe('Fine');
      expect(response.headers['content-disposition']).toBe('\xe6\xb0\xb4');
      response.destroy();
    });

    it('a slow reader holds the upstream back, and a slow upstream the uploader, until the client leaves', async () => {
      const upstream = await serve(http.createServer());
      await route(upstream);
      const upload = http.request({ host: LOOPBACK, port: gateway.port, method: 'POST', agent: false });
      // Without a listener, Node would read the response and throw it away.
      upload.on('response', () => {}).on('error', () => {});
      upload.write('x');
      const [, response] = await once(upstream.server, 'request');

      const [uploaded, downloaded] = await Promise.all([fill(upload, 256 * MIB), fill(response, 256 * MIB)]);

      expect(uploaded).toBeLessThan(64 * MIB);
      expect(downloaded).toBeLessThan(64 * MIB);
      expect(upstream.sockets.size).toBe(1);

      upload.destroy();
      await until(() => expect(upstream.sockets.size).toBe(0));
    });

    it('a small body that comes in pieces reaches the upstream as it comes', async () => {
      const upstream = await serve(http.createServer());
      await route(upstream);

      const client = rawClient(gateway.port, head('POST /', 'Content-Length: 6') + 'one');
      const [request] = await once(upstream.server, 'request');
      client.socket.write('two');

      expect((await request.toArray()).join('')).toBe('onetwo');
    });

    it('100 Continue is sent only for a body that is wanted', async () => {
      await route(await startUpstream(), { requestMaxSize: 5 });
      const post = (length) =>
        rawClient(gateway.port, head('POST /', 'Expect: 100-continue', `Content-Length: ${length}`));

      const [fits, tooLong] = [post(4), post(6)];

      await until(() => expect(tooLong.text).toMatch(/^HTTP\/1.1 200[^]*"code":413/));
      await until(() => expect(fits.text).toMatch(/^HTTP\/1.1 100/));
      fits.socket.write('body');
      await until(() => expect(fits.text).toMatch(/\r\n\r\nA$/));
    });

    it('pipelined requests are answered in turn, and the running one is cancelled when the client leaves', async () => {
      const respond = ({ url }, response) =>
        url !== '/never' && setTimeout(() => response.end(url), url === '/1' ? 100 : 0);
      const upstream = await startUpstream('A', { respond });
      await route(upstream);
      const requests = ['/1', '/2', '/never', '/never'].map((path) => head(`GET ${path}`));

      const client = rawClient(gateway.port, requests.join(''));
      await until(() => expect(client.text).toMatch(/\r\n\/1HTTP[^]*\r\n\/2$/));
      await until(() => expect(upstream.seen).toHaveLength(3));

      client.socket.destroy();
      await until(() => expect(upstream.seen[2].socket.destroyed).toBe(true));
      expect(upstream.seen).toHaveLength(3);
    });
  });

  describe('a reply that is cut short never ends cleanly', () => {
    it.each([
      ['with a length', 'Content-Length: 9\r\n\r\npart'],
      ['in chunks', 'Transfer-Encoding: chunked\r\n\r\n4\r\npart\r\n'],
    ])('%s', async (_, framing) => {
      await route(await scripted((socket) => socket.end(`HTTP/1.1 200 OK\r\n${framing}`)));

      await expect(gateway.sendRaw('/')).rejects.toMatchObject({ code: 'ECONNRESET' });
    });

    it('for an HTTP/1.0 client, whose body ends with the connection', async () => {
      const upstream = await startUpstream('A', { respond: (_, response) => response.write('part') });
      await route(upstream);
      const client = rawClient(gateway.port, 'GET / HTTP/1.0\r\n\r\n');
      await until(() => expect(client.text).toMatch(/part$/));

      upstream.stop();

      await expect(once(client.socket, 'end')).rejects.toMatchObject({ code: 'ECONNRESET' });
    });
  });

  describe('retries', () => {
    it('a body is replayed whole, or not at all', async () => {
      const good = await startUpstream('B');
      const bad = await startUpstream('A', { respond: reset });
      await route([bad, good], { retry: 1, retryStrategy: 'failover' });
      const headers = { 'specify-domain': bad.address };
      const small = randomBytes(50_000);

      expect(await gateway.answer('/', { headers, body: [small.subarray(0, 9), small.subarray(9)] })).toBe('B');
      expect(await gateway.answer('/', { headers, body: randomBytes(200_000) })).toBe(500);
      expect(good.seen.map(({ body }) => body.equals(small))).toStrictEqual([true]);
    });

    it('under the strategy "current", only what is safe goes to another upstream', async () => {
      const good = await startUpstream('B');
      const bad = await startUpstream('A', { respond: reset });
      const dead = { address: `${LOOPBACK}:${await unusedPort()}` };
      await addRoute(gateway, '/dead', [dead, good], { retry: 1 });
      await addRoute(gateway, '/reset', [bad, good], { retry: 1 });

      await gateway.http.post('/dead').set('specify-domain', dead.address).send(randomBytes(200_000)).expect(200, 'B');
      await gateway.http.get('/reset').set('specify-domain', bad.address).expect(200, 'B');
      const { body } = await gateway.http.post('/reset').set('specify-domain', bad.address).send('order');
      expect(body.code).toBe(500);
    });
  });

  describe('a pooled connection that closes when it is reused', () => {
    let upstream;
    const calls = () => upstream.seen.map(({ method, url }) => `${method} ${url}`);

    beforeEach(async () => {
      const served = new WeakSet();
      const respond = (request, response) => {
        if (served.has(request.socket)) return reset(request);
        served.add(request.socket);
        response.end('A');
      };
      upstream = await startUpstream('A', { respond });
      await route(upstream, { retry: 0 });
      await gateway.http.get('/first').expect(200, 'A');
    });

    it('costs a GET nothing, for it is sent again', async () => {
      await gateway.http.get('/again').expect(200, 'A');
      expect(calls()).toStrictEqual(['GET /first', 'GET /again', 'GET /again']);

      for (let i = 0; i < 2; i++) await gateway.http.get('/').expect(200, 'A');
    });

    it('fails a POST, which is not sent again', async () => {
      const { body } = await gateway.http.post('/order').send('one book');

      expect(calls()).toStrictEqual(['GET /first', 'POST /order']);
      expect(upstream.seen[1].socket).toBe(upstream.seen[0].socket);
      expect(body.code).toBe(500);
    });
  });

  describe('timeouts', () => {
    it('responseTimeout applies where the rule has no timeout, and the log names it', async () => {
      await route(await startUpstream('A', { respond() {} }), { timeout: undefined });

      expect(await gateway.answer('/')).toBe(408);
      await until(() => expect(gateway.output()).toMatch(/within responseTimeout of 200 ms/));
    });

    it("the rule's timeout ends with the headers, so a slower body arrives whole from one call", async () => {
      const timeout = 1000;
      const respond = (_, response) => {
        response.write('early, ');
        setTimeout(() => response.end('late'), 2 * timeout);
      };
      const upstream = await startUpstream('A', { respond });
      await route(upstream, { timeout, retry: 1 });

      await gateway.http.get('/').timeout(20_000).expect(200, 'early, late');
      expect(upstream.seen).toHaveLength(1);
    });
  });

  describe('nothing that an upstream sends ends the process', () => {
    it.each([
      ['garbage', 'garbage\r\n\r\n'],
      ['a status below 100', 'HTTP/1.1 099 Low\r\n\r\n'],
      ['an upgrade that nobody asked for', 'HTTP/1.1 101 Switching\r\nUpgrade: x\r\nConnection: upgrade\r\n\r\n'],
      ['a space in the name of a header', 'HTTP/1.1 200 OK\r\nBad Name: 1\r\n\r\n'],
      ['a control character in a header', 'HTTP/1.1 200 OK\r\nX: a\x01b\r\n\r\n'],
      ['a negative length', 'HTTP/1.1 200 OK\r\nContent-Length: -1\r\n\r\n'],
      ['two lengths', 'HTTP/1.1 200 OK\r\nContent-Length: 1\r\nContent-Length: 2\r\n\r\nab'],
      ['a huge header', `HTTP/1.1 200 OK\r\nX: ${'a'.repeat(100_000)}\r\n\r\n`],
    ])('%s', async (_, reply) => {
      await route(await scripted((socket) => socket.end(reply, 'latin1')));

      expect(await gateway.answer('/')).toBe(500);
    });
  });
});
