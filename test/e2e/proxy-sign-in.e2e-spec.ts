import http from 'node:http';
import { onCleanup } from '../support/cleanup.js';
import { head } from '../support/edge.js';
import { startGateway } from '../support/gateway.js';
import { STRATEGIES } from '../support/http-client.js';
import { rawClient, startUpstream, until } from '../support/net.js';
import { addRoute, clearRoutes, usePlugin } from '../support/routes.js';
import { startTlsUpstream } from '../support/tls-upstream.js';

/** Signs a connection in as NTLM does: `hello` gets a challenge, and the next token on that connection names the user. */
function connectionSignIn() {
  const users = new WeakMap();
  return ({ headers, socket, stream }, response) => {
    const connection = stream?.session ?? socket;
    const token = headers.authorization?.split(' ')[1];
    if (token === 'hello') users.set(connection, null);
    else if (token && users.has(connection)) users.set(connection, token);
    const user = users.get(connection);
    response.writeHead(user ? 200 : 401, { 'content-length': (user ?? 'nobody').length }).end(user ?? 'nobody');
  };
}

/** It never closes an idle connection itself. */
async function startSigningUpstream() {
  const upstream = await startUpstream('A', { respond: connectionSignIn() });
  upstream.server.keepAliveTimeout = 0;
  return upstream;
}

/** A client with one connection. */
function connect(gateway) {
  const agent = new http.Agent({ keepAlive: true, maxSockets: 1 });
  onCleanup(() => agent.destroy());
  const ask = (path = '/', options = {}) => gateway.answer(path, { agent, ...options });
  return {
    ask,
    close: () => agent.destroy(),
    async signIn(user, scheme = 'NTLM') {
      expect(await ask('/', { headers: { Authorization: `${scheme} hello` } })).toBe('nobody');
      expect(await ask('/', { headers: { Authorization: `${scheme} ${user}` } })).toBe(user);
      return this;
    },
  };
}

describe.each(STRATEGIES)('a sign-in that belongs to a connection, under %s', (strategy) => {
  const start = (httpclient) => startGateway({ settings: { 'shenyu.httpclient.strategy': strategy, ...httpclient } });

  describe('with an elastic pool', () => {
    let gateway;

    beforeAll(async () => {
      gateway = await start({
        'shenyu.httpclient.ssl': { useInsecureTrustManager: true, defaultConfigurationType: 'H2' },
        'shenyu.httpclient.writeTimeout': 20_000,
      });
    });

    beforeEach(() => clearRoutes(gateway).expect(200));

    it.each(['NTLM', 'Negotiate', 'negotiate', 'Kerberos'])('by %s serves its client and no other', async (scheme) => {
      await addRoute(gateway, '/**', await startSigningUpstream());
      const stranger = connect(gateway);
      expect(await stranger.ask()).toBe('nobody');
      const ann = await connect(gateway).signIn('ann', scheme);
      const bob = await connect(gateway).signIn('bob', scheme);

      expect([await stranger.ask(), await ann.ask(), await bob.ask()]).toStrictEqual(['nobody', 'ann', 'bob']);
    });

    it('outlasts a HEAD, a PROPFIND with a body and a streamed upload', async () => {
      await addRoute(gateway, '/**', await startSigningUpstream());
      const ann = await connect(gateway).signIn('ann');

      await ann.ask('/', { method: 'HEAD' });
      expect(await ann.ask('/', { method: 'PROPFIND', body: '<propfind/>' })).toBe('ann');
      expect(await ann.ask('/', { body: [Buffer.alloc(200_000)] })).toBe('ann');
      expect([await connect(gateway).ask(), await ann.ask()]).toStrictEqual(['nobody', 'ann']);
    });

    it('keeps its client on one of several upstreams, and leaves its other routes alone', async () => {
      const other = await startUpstream('other');
      await addRoute(gateway, '/other', other);
      await addRoute(gateway, '/', [await startSigningUpstream(), await startSigningUpstream()]);
      const ann = await connect(gateway).signIn('ann');

      expect([await ann.ask(), await ann.ask('/other'), await ann.ask()]).toStrictEqual(['ann', 'other', 'ann']);
      await connect(gateway).ask('/other');
      expect(other.sockets.size).toBe(1);
    });

    it('serves pipelined requests in turn', async () => {
      await addRoute(gateway, '/**', await startSigningUpstream());
      const steps = [['Authorization: NTLM hello'], ['Authorization: NTLM ann'], [], []];
      const client = rawClient(gateway.port, steps.map((headers) => head('GET /', ...headers)).join(''));

      await until(() => expect(client.text.match(/(?<=\r\n\r\n)(nobody|ann)/g)).toHaveLength(4));
      expect(client.text.match(/(?<=\r\n\r\n)(nobody|ann)/g)).toStrictEqual(['nobody', 'ann', 'ann', 'ann']);
    });

    it("closes with the client's connection", async () => {
      const upstream = await startSigningUpstream();
      await addRoute(gateway, '/**', upstream);
      const ann = await connect(gateway).signIn('ann');
      expect(upstream.sockets.size).toBe(1);

      ann.close();
      await until(() => expect(upstream.sockets.size).toBe(0));
    });

    it('can be made again after the upstream has closed it', async () => {
      const upstream = await startSigningUpstream();
      await addRoute(gateway, '/**', upstream);
      const ann = await connect(gateway).signIn('ann');
      for (const socket of upstream.sockets) socket.destroy();

      expect(await ann.ask()).toBe('nobody');
      await ann.signIn('ann');
    });

    it('stays off the HTTP/2 connection that others share', async () => {
      const versions = [];
      const respond = connectionSignIn();
      const upstream = await startTlsUpstream({}, (request, response) => {
        versions.push(request.httpVersion);
        respond(request, response);
      });
      await addRoute(gateway, '/**', upstream);
      const stranger = connect(gateway);
      await stranger.ask();
      const ann = await connect(gateway).signIn('ann');

      expect([await ann.ask(), await stranger.ask()]).toStrictEqual(['ann', 'nobody']);
      expect(versions).toStrictEqual(['2.0', '1.1', '1.1', '1.1', '2.0']);
    });

    it('puts nothing into the cache, and takes nothing from it', async () => {
      const signIn = connectionSignIn();
      const respond = (request, response) =>
        request.headers['x-public'] ? response.end('public') : signIn(request, response);
      await addRoute(gateway, '/**', await startUpstream('A', { respond }));
      await usePlugin(gateway, 'cache', '/**', {});
      const stranger = connect(gateway);
      await stranger.ask('/page', { headers: { 'x-public': '1' } });
      const ann = await connect(gateway).signIn('ann');

      expect([await ann.ask('/page'), await stranger.ask('/page')]).toStrictEqual(['ann', 'public']);
      expect([await ann.ask('/mail'), await stranger.ask('/mail')]).toStrictEqual(['ann', 'nobody']);
      expect(await connect(gateway).ask('/', { headers: { Authorization: 'NTLM ann' } })).toBe('nobody');
    });

    it('is private and uncached when a plugin adds the header', async () => {
      const upstream = await startUpstream();
      await addRoute(gateway, '/**', upstream);
      await usePlugin(gateway, 'cache', '/**', {});
      await usePlugin(gateway, 'request', '/**', { header: { addHeaders: { Authorization: 'Negotiate abc' } } });

      await connect(gateway).ask();
      await connect(gateway).ask();
      expect(new Set(upstream.seen.map(({ socket }) => socket)).size).toBe(2);
    });

    it('is not made by Proxy-Authorization, which is not sent on, or by another scheme', async () => {
      const upstream = await startUpstream();
      await addRoute(gateway, '/**', upstream);
      const headers = { 'Proxy-Authorization': 'NTLM hello', Authorization: 'Bearer NTLM' };

      await connect(gateway).ask('/', { headers });
      await connect(gateway).ask('/', { headers });
      expect(upstream.seen.map((it) => it.headers['proxy-authorization'])).toStrictEqual([undefined, undefined]);
      expect(upstream.sockets.size).toBe(1);
    });
  });

  it('works where connections are never reused otherwise', async () => {
    const gateway = await start({ 'shenyu.httpclient.keepAlive': false, 'shenyu.httpclient.pool.type': 'DISABLED' });
    await addRoute(gateway, '/**', await startSigningUpstream());
    const ann = await connect(gateway).signIn('ann');

    expect([await ann.ask(), await connect(gateway).ask()]).toStrictEqual(['ann', 'nobody']);
  });

  describe('with a FIXED pool of one', () => {
    const fixed = (pool) => start({ 'shenyu.httpclient.pool': { type: 'FIXED', maxConnections: 1, ...pool } });

    it('takes the place until its client leaves', async () => {
      const gateway = await fixed({ acquireTimeout: 200, evictionInterval: 600_000 });
      await addRoute(gateway, '/**', await startSigningUpstream());
      const stranger = connect(gateway);
      await stranger.ask();
      const ann = await connect(gateway).signIn('ann');

      expect([await stranger.ask(), await ann.ask(), await stranger.ask()]).toStrictEqual([503, 'ann', 503]);
      ann.close();
      await until(async () => expect(await stranger.ask()).toBe('nobody'));
    });

    it('is closed once it has been idle while another request waits', async () => {
      const gateway = await fixed({ evictionInterval: 50 });
      const upstream = await startSigningUpstream();
      await addRoute(gateway, '/**', upstream);
      const ann = await connect(gateway).signIn('ann');

      expect([await connect(gateway).ask(), await ann.ask()]).toStrictEqual(['nobody', 'nobody']);
      await until(() => expect(upstream.sockets.size).toBe(1));
    });
  });

  it('obeys maxIdleTime', async () => {
    const gateway = await start({ 'shenyu.httpclient.pool': { maxIdleTime: 100, evictionInterval: 50 } });
    const upstream = await startSigningUpstream();
    await addRoute(gateway, '/**', upstream);

    await connect(gateway).ask('/', { headers: { Authorization: 'NTLM hello' } });
    await until(() => expect(upstream.sockets.size).toBe(0));
  });
});
