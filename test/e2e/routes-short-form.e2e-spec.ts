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
const keyed = { headers: { 'x-key': 'open-sesame' } };

// The path, the request's options, and the upstream and path that it reaches, or else the gateway's own answer.
const CASES = [
  ['/shop/1', keyed, 'A /1'],
  ['/shop/1', {}, 401],
  ['/shop/admin/1', {}, 401],
  ['/shop/admin/1', keyed, 'B /shop/admin/1'],
  ['/shop/open/1', {}, 'B /shop/open/1'],
  ['/shop/ping', {}, 401],
  ['/shop/ping', keyed, '{"text":"pong"}'],
  ['/api/1', {}, 'A /api/1'],
  ['/api/1', { method: 'PUT' }, 'B /api/1'],
  ['/api/1', { headers: { host: 'EU.Example.test:80' } }, 'B /api/1'],
  ['/api/1', { headers: { host: 'example.test' } }, 'A /api/1'],
  ['/api/1', { headers: { 'x-tier': 'a.b' } }, 'B /api/1'],
  ['/api/1', { headers: { 'x-tier': 'axb' } }, 'A /api/1'],
  ['/api/fixed/1', { method: 'PUT' }, 'A /api/fixed/1'],
  ['/one', {}, 'B /one'],
  ['/two/2', {}, 'B /two/2'],
  ['/two/2/3', {}, -107],
  ['/first/narrow', {}, 'A /first/narrow'],
  ['/v/1', {}, 'A /v2/1'],
  ['/local/1', {}, 401],
  ['/local/1', { headers: { 'x-key': 'local-sesame' } }, 'B /local/1'],
];

test('the short form, and its export', async () => {
  const start = (name) => startUpstream(name, { respond: ({ url }, response) => response.end(`${name} ${url}`) });
  const [a, b] = [await start('A'), await start('B')];
  const gateway = await startGateway({ routes: ROUTES, env: { A: a.url, B: b.url, SHOP_KEY: 'open-sesame' } });
  await addRoute(gateway, '/local/**', b);
  await usePlugin(
    gateway,
    'keyAuth',
    '/local/**',
    { keyName: 'x-key', key: 'local-sesame' },
    { rule: { name: 'local' } },
  );

  async function check(running) {
    for (const [path, options, expected] of CASES) {
      expect(await running.answer(path, options), `${path} ${JSON.stringify(options)}`).toBe(expected);
    }
    for (const { headers } of [...a.seen.splice(0), ...b.seen.splice(0)]) expect(headers['x-tag']).toBe('${TAG}');
  }
  const exportFrom = ({ port }, key, ...args) =>
    runCommand(['export', '--url', `127.0.0.1:${port}`, ...args], { env: { YUGATE_KEY: key } });

  await t.test('each request takes its route, with the plugins that it inherits', () => check(gateway));

  await t.test('an export holds no secret, behaves alike, and exports as itself', async () => {
    const file = join(gateway.dir, 'exported.yml');
    const { code, output } = await exportFrom(gateway, KEY, '--output', file);
    expect(code, output).toBe(0);
    expect(output).not.toMatch(/warning/);
    const routes = readFileSync(file, 'utf8');
    expect(routes).not.toMatch(/sesame/);
    const names = [...routes.matchAll(/^# {3}(\w+)$/gm)].map(([, name]) => name);
    expect(names.toSorted()).toStrictEqual(['KEY_AUTH_LOCAL_KEY', 'KEY_AUTH_SHOP_KEY']);

    const copy = await startGateway({
      routes,
      env: { KEY_AUTH_LOCAL_KEY: 'local-sesame', KEY_AUTH_SHOP_KEY: 'open-sesame' },
    });
    await check(copy);
    expect((await exportFrom(copy, KEY)).output).toBe(routes);
  });

  await t.test('an export needs the key', async () => {
    const { code, output } = await exportFrom(gateway, 'wrong');
    expect(code).toBe(1);
    expect(output).toMatch(/^error: .* refused the key/);
    expect((await gateway.send('/yugate/records')).status).toBe(403);
  });
});
