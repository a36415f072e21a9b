import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { KEY, runCommand, startGateway } from '../support/gateway.js';
import { startUpstream } from '../support/net.js';
import { addRoute, usePlugin } from '../support/routes.js';

const ROUTES = `
anchors:
  key: &key { keyName: x-key, key: "\${SHOP_KEY}" }
routes:
  - path: /shop/**
    upstreams: \${A}
    plugins: { contextPath: { contextPath: /shop }, keyAuth: *key }
  - { path: /shop/admin/**, upstreams: "\${B}" }
  - { path: /shop/open/**, upstreams: "\${B}", plugins: { keyAuth: false } }
  - path: /shop/ping
    plugins:
      mock: { httpStatusCode: 200, responseContent: '{"text":"pong"}' }
  - { path: /api/**, upstreams: "\${A}" }
  - { path: /api/**, methods: [POST, PUT], upstreams: "\${B}" }
  - { path: /api/**, host: "*.example.test", upstreams: "\${B}" }
  - { path: /api/**, headers: { x-tier: [gold, a.b] }, upstreams: "\${B}" }
  - { path: /api/fixed/**, upstreams: "\${A}" }
  - { path: [/one, "/two/{id}"], upstreams: "\${B}" }
  - { path: /first/**, sort: -1, upstreams: "\${A}" }
  - { path: /first/narrow, methods: GET, upstreams: "\${B}" }
  - path: /v/**
    upstreams: \${A}
    plugins: { contextPath: { contextPath: /v, addPrefix: /v2 } }
  - path: /**
    plugins:
      request: { header: { setHeaders: { x-tag: "$\${TAG}" } } }
`;
const KEYED = { 'x-key': 'open-sesame' };

// The request, and then the upstream and path that it reaches, or else the gateway's own answer.
const CASES = [
  ['get', '/shop/1', KEYED, 'A /1'],
  ['get', '/shop/1', {}, 401],
  ['get', '/shop/admin/1', {}, 401],
  ['get', '/shop/admin/1', KEYED, 'B /shop/admin/1'],
  ['get', '/shop/open/1', {}, 'B /shop/open/1'],
  ['get', '/shop/ping', {}, 401],
  ['get', '/shop/ping', KEYED, '{"text":"pong"}'],
  ['get', '/api/1', {}, 'A /api/1'],
  ['put', '/api/1', {}, 'B /api/1'],
  ['get', '/api/1', { host: 'EU.Example.test:80' }, 'B /api/1'],
  ['get', '/api/1', { host: 'example.test' }, 'A /api/1'],
  ['get', '/api/1', { 'x-tier': 'a.b' }, 'B /api/1'],
  ['get', '/api/1', { 'x-tier': 'axb' }, 'A /api/1'],
  ['put', '/api/fixed/1', {}, 'A /api/fixed/1'],
  ['get', '/one', {}, 'B /one'],
  ['get', '/two/2', {}, 'B /two/2'],
  ['get', '/two/2/3', {}, -107],
  ['get', '/first/narrow', {}, 'A /first/narrow'],
  ['get', '/v/1', {}, 'A /v2/1'],
  ['get', '/local/1', {}, 401],
  ['get', '/local/1', { 'x-key': 'local-sesame' }, 'B /local/1'],
];

const startEcho = (name) => startUpstream(name, { respond: ({ url }, response) => response.end(`${name} ${url}`) });
const exportFrom = ({ port }, key, ...args) =>
  runCommand(['export', '--url', `127.0.0.1:${port}`, ...args], { env: { YUGATE_KEY: key } });

describe('the short form', () => {
  let a, b, gateway;

  /** Also expects whatever reaches an upstream to carry the header that every route inherits. */
  async function expectRouted({ http }, method, path, headers, expected) {
    const { body, text } = await http[method](path).set(headers);
    const forwarded = [...a.seen.splice(0), ...b.seen.splice(0)];
    expect(body.code ?? text).toBe(expected);
    for (const request of forwarded) expect(request.headers['x-tag']).toBe('${TAG}');
  }

  beforeAll(async () => {
    [a, b] = [await startEcho('A'), await startEcho('B')];
    gateway = await startGateway({ routes: ROUTES, env: { A: a.url, B: b.url, SHOP_KEY: 'open-sesame' } });
    await addRoute(gateway, '/local/**', b);
    const handle = { keyName: 'x-key', key: 'local-sesame' };
    await usePlugin(gateway, 'keyAuth', '/local/**', handle, { rule: { name: 'local' } });
  });

  describe('gives each request its route, with the plugins that it inherits', () => {
    it.each(CASES)('%s %s %j gets %p', (...row) => expectRouted(gateway, ...row));
  });

  describe('its export', () => {
    let result, routes, copy;

    beforeAll(async () => {
      const file = join(gateway.dir, 'exported.yml');
      result = await exportFrom(gateway, KEY, '--output', file);
      expect(result.code, result.output).toBe(0);
      routes = readFileSync(file, 'utf8');
      const env = { KEY_AUTH_LOCAL_KEY: 'local-sesame', KEY_AUTH_SHOP_KEY: 'open-sesame' };
      copy = await startGateway({ routes, env });
    });

    it('warns of nothing', () => {
      expect(result.output).not.toMatch(/warning/);
    });

    it('holds no secret, and names a variable for each', () => {
      expect(routes).not.toMatch(/sesame/);
      const names = [...routes.matchAll(/^# {3}(\w+)$/gm)].map(([, name]) => name);
      expect(names.toSorted()).toStrictEqual(['KEY_AUTH_LOCAL_KEY', 'KEY_AUTH_SHOP_KEY']);
    });

    it.each(CASES)('behaves alike: %s %s %j gets %p', (...row) => expectRouted(copy, ...row));

    it('exports as itself', async () => {
      expect((await exportFrom(copy, KEY)).output).toBe(routes);
    });

    it('needs the key', async () => {
      const { code, output } = await exportFrom(gateway, 'wrong');
      expect(code).toBe(1);
      expect(output).toMatch(/^error: .* refused the key/);
      await gateway.http.get('/yugate/records').expect(403);
    });
  });
});
