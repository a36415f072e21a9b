import { once } from 'node:events';
import { WebSocket, WebSocketServer } from 'ws';
import { onCleanup } from '../support/cleanup.js';
import { startGateway } from '../support/gateway.js';
import { HTTP2, http2Client } from '../support/http2-client.js';
import { rawClient, startUpstream, until } from '../support/net.js';

const STRANGER = '127.0.0.1';
const PROXY = '127.0.0.2';
const CLAIMS = [
  'X-Forwarded-Proto: https',
  'X-Forwarded-Host: www.test',
  'X-Forwarded-Port: 8443',
  'X-Forwarded-Prefix: /eu/, /de',
];

/** Redirects to `login` beside the path that it was asked for, under the `Host` that it was sent. */
function redirect({ url, headers }, response) {
  const login = url.replace(/[^/]*$/, 'login');
  const cookies = [`a=1; Path=${login}`, 'b=2; Path=/'];
  response.writeHead(302, { location: `http://${headers.host}${login}`, 'set-cookie': cookies }).end();
}

describe.each([true, false])('behind contextPath, with forwardedHeaders: %s', (forwardedHeaders) => {
  let upstream, gateway;

  beforeAll(async () => {
    upstream = await startUpstream('A', { respond: redirect });
    const route = (name, handle, plugins, more) => ({
      path: `/${name}/**`,
      upstreams: upstream.url,
      plugins: { contextPath: { contextPath: `/${name}`, ...handle }, ...plugins },
      ...more,
    });
    const rewriteRedirects = true;
    const routes = [
      route('plain', {}, {}, { websocket: true }),
      route('shop', { rewriteRedirects }),
      route('deep', { rewriteRedirects, addPrefix: '/v2' }, {}, { upstreams: `${upstream.url}/base` }),
      route('host', { rewriteRedirects }, { request: { preserveHost: true } }),
      route('own', {}, { request: { header: { setHeaders: { 'X-Forwarded-Prefix': '/mine' } } } }),
      route('back', {}, { rewrite: { regex: '^/none', replace: '/x' } }),
      route('v*', { contextPath: '/v1', rewriteRedirects }),
      route('moved', { rewriteRedirects }, { redirect: { redirectURI: `${upstream.url}/there` } }),
      { path: '/whole/**', upstreams: upstream.url },
    ];
    const settings = { ...HTTP2, 'yugate.forwardedHeaders': forwardedHeaders, 'yugate.trustedProxies': [PROXY] };
    gateway = await startGateway({ settings, routes: { routes } });
  });

  async function call(path, localAddress = STRANGER, lines = [], host = 'shop.test') {
    const head = [`GET ${path} HTTP/1.1`, `Host: ${host}`, ...lines, '', ''].join('\r\n');
    const client = rawClient(gateway.port, head, { localAddress });
    await until(() => expect(client.text).toContain('\r\n\r\n'));
    const values = (name) => Array.from(client.text.matchAll(new RegExp(`^${name}: (.*)`, 'gim')), (line) => line[1]);
    const prefixes = upstream.seen.at(-1)?.distinct['x-forwarded-prefix'];
    return { location: values('location')[0], cookies: values('set-cookie'), prefix: prefixes?.join('|') };
  }

  it.each([
    ['/plain/x', '/plain'],
    ['/deep/x', '/deep'],
    ['/v2/x', '/v2'],
    ['/whole/x', undefined],
    ['/back/x', undefined],
  ])('the stripped prefix of %s is %s', async (path, prefix) => {
    expect((await call(path)).prefix).toBe(forwardedHeaders ? prefix : undefined);
  });

  it("a trusted proxy's prefix is added to, a stranger's is replaced, and a plugin's wins", async () => {
    const prefixes = [];
    for (const [path, peer] of [
      ['/plain/x', PROXY],
      ['/plain/x', STRANGER],
      ['/own/x', PROXY],
    ]) {
      prefixes.push((await call(path, peer, CLAIMS)).prefix);
    }
    const untouched = ['/eu/, /de', '/eu/, /de', '/mine'];
    expect(prefixes).toStrictEqual(forwardedHeaders ? ['/eu/de/plain', '/plain', '/mine'] : untouched);
  });

  it('HTTP/2 clients and websockets are treated alike', async () => {
    const prefix = (text) => (forwardedHeaders ? text : undefined);
    const { headers } = await http2Client(gateway.port).call('/shop/x');
    expect(headers.location).toBe(`${gateway.url}/shop/login`);
    expect(upstream.seen.at(-1).headers['x-forwarded-prefix']).toBe(prefix('/shop'));

    const handshake = once(new WebSocketServer({ server: upstream.server }), 'connection');
    const socket = new WebSocket(`ws://127.0.0.1:${gateway.port}/plain/x`).on('error', () => {});
    onCleanup(() => socket.terminate());
    expect((await handshake)[1].headers['x-forwarded-prefix']).toBe(prefix('/plain'));
  });

  it.each(['/shop', '/deep', '/host', '/v2'])('rewriteRedirects maps back to %s', async (prefix) => {
    expect(await call(`${prefix}/x`)).toMatchObject({
      location: `http://shop.test${prefix}/login`,
      cookies: [`a=1; Path=${prefix}/login`, `b=2; Path=${prefix}`],
    });
  });

  it('the public address is the one that a trusted proxy names, and no one else', async () => {
    expect((await call('/shop/x', PROXY, CLAIMS)).location).toBe('https://www.test:8443/eu/de/shop/login');
    expect((await call('/shop/x', STRANGER, CLAIMS)).location).toBe('http://shop.test/shop/login');
  });

  it('a host or prefix that is not plain never reaches a Location or a cookie', async () => {
    const claims = ['X-Forwarded-Host: a@b.test', 'X-Forwarded-Prefix: //b.test'];
    expect((await call('/shop/x', PROXY, claims)).location).toBe('/shop/login');
    expect((await call('/v;/x')).cookies[1]).toBe('b=2; Path=/v%3B');
  });

  it("without the field, and for the gateway's own redirect, nothing is mapped", async () => {
    expect(await call('/plain/x')).toMatchObject({
      location: `${upstream.url}/login`,
      cookies: ['a=1; Path=/login', 'b=2; Path=/'],
    });
    expect((await call('/moved/x')).location).toBe(`${upstream.url}/there`);
  });
});
