// Runs each example of docs/plugins.md as the routes file of a gateway.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { WebSocket, WebSocketServer } from 'ws';
import { parseDocument } from 'yaml';
import { builtInPlugins } from '#src/plugins/built-in.js';
import { ROOT, writeFiles } from '../support/gateway.js';
import { LOOPBACK, startUpstream, until } from '../support/net.js';
import { JWT_SECRET, rsaKeys, signJwt, signV2, startScene } from '../support/plugin-scene.js';
import { clearRoutes } from '../support/routes.js';

const page = readFileSync(join(ROOT, 'docs/plugins.md'), 'utf8');
const EXAMPLES = new Map([...page.matchAll(/^### (\w+)\n\n```yaml\n(.*?)^```/gms)].map(([, ...entry]) => entry));

const keys = await rsaKeys();
const env = {
  JWT_SECRET,
  API_KEY: 'k-1',
  BASIC_CREDENTIALS: btoa('user:password'),
  APP_SECRET: 's-1',
  PRIVATE_KEY: keys.decryptKey,
  PUBLIC_KEY: keys.encryptKey,
};
const USER = '{"user":{"id":7,"phone":"12345678"}}';

async function assertGuarded({ forwarded, refused }, headers, path = '/shop/items') {
  expect((await refused(path))[1]).toBe(401);
  return forwarded(path, { headers });
}

/** At least `allowed` requests pass, since the budget refills while they are sent; then one gets 429. */
async function firstRefusal({ forwarded, send }, allowed) {
  for (let i = 0; i < allowed; i++) await forwarded('/api/x');
  return until(async () => {
    const response = await send('/api/x');
    expect(response.status).toBe(429);
    return response;
  });
}

/** What the page says of each example. */
const CHECKS = {
  async waf({ forwarded, refused }) {
    await forwarded('/shop/items');
    expect((await refused('/shop/admin/users'))[0]).toBe(403);
  },
  async jwt(scene) {
    const { headers } = await assertGuarded(scene, { authorization: `Bearer ${signJwt({ user: { id: 7 } })}` });
    expect(headers['x-user']).toBe('7');
  },
  keyAuth: (scene) => assertGuarded(scene, { 'x-api-key': 'k-1' }),
  basicAuth: (scene) => assertGuarded(scene, { authorization: 'Basic dXNlcjpwYXNzd29yZA==' }),
  async sign(scene) {
    const signed = (path) => signV2(path, { appKey: 'mobile', secret: 's-1' });
    const { headers } = await assertGuarded(scene, signed('/shop/orders/1'), '/shop/orders/1');
    expect(headers.appparam).toBe('tenant-7');
    expect((await scene.refused('/shop/items', { headers: signed('/shop/items') }))[1]).toBe(401);
  },
  async divide({ answer }) {
    const answers = [await answer('/shop/1'), await answer('/shop/2'), await answer('/shop/3')];
    expect(answers.sort()).toStrictEqual(['A', 'B', 'B']);
  },
  async websocket({ upstream, port }) {
    new WebSocketServer({ server: upstream.server }).on('connection', (socket, { url }) => socket.send(url));
    const client = new WebSocket(`ws://${LOOPBACK}:${port}/chat/room`);
    expect(String((await once(client, 'message'))[0])).toBe('/chat/room');
    client.close();
  },
  contextPath: async ({ forwarded }) => expect((await forwarded('/shop/items')).url).toBe('/v2/items'),
  rewrite: async ({ forwarded }) => expect((await forwarded('/shop/old/a?b=1')).url).toBe('/catalog/a?b=1'),
  async redirect({ send }) {
    const { status, headers } = await send('/old-shop/a');
    expect([status, headers.location]).toStrictEqual([301, 'https://shop.example.com/']);
  },
  async request({ forwarded }) {
    const { url, headers } = await forwarded('/shop?q=a', { headers: { 'x-debug': '1', cookie: 'tracker=1; id=2' } });
    const edited = [url, headers['x-source'], headers['x-debug'], headers.cookie];
    expect(edited).toStrictEqual(['/shop?search=a', 'gateway', undefined, 'id=2']);
  },
  async modifyResponse({ send, reply }) {
    reply(USER);
    const { json, headers } = await send('/shop/me');
    expect([json, headers['cache-control']]).toStrictEqual([{ user: { id: 7 }, source: 'gateway' }, 'no-store']);
  },
  async paramMapping({ forwarded }) {
    const { json } = await forwarded('/shop/cart', { json: { qty: 2, debug: true } });
    expect(json).toStrictEqual({ quantity: 2, source: 'gateway' });
  },
  async mock({ send }) {
    expect((await send('/users/1?lang=fr')).text).toMatch(/^\{"id":\d\d?,"email":"\w+@[\w.]+","lang":"fr"}$/);
  },
  async generalContext({ forwarded, refused }) {
    await forwarded('/orders/list');
    expect((await refused('/orders/find'))[2]).toMatch(/dubbo/);
  },
  async cryptorRequest({ forwarded }) {
    const { json } = await forwarded('/shop/pay', { json: { card: { number: keys.encrypt('4111') } } });
    expect(json.card.number).toBe('4111');
  },
  async cryptorResponse({ send, reply }) {
    reply(USER);
    expect(keys.decrypt((await send('/shop/me')).json.user.phone)).toBe('12345678');
  },
  async loggingConsole({ send, reply, output }) {
    reply(USER);
    await send('/shop/me');
    await until(() => expect(output()).toMatch(/Request Uri.*phone.{5}12\*{4}78/));
  },
  async rateLimiter(scene) {
    const refusal = await firstRefusal(scene, 3);
    expect(Number(refusal.headers['retry-after'])).toBeGreaterThan(0);
  },
  resilience4j: (scene) => firstRefusal(scene, 2),
  sentinel: (scene) => firstRefusal(scene, 1),
  async hystrix({ respondWith, send }) {
    respondWith(() => {});
    const { status, json } = await send('/api/slow');
    expect([status, json.code]).toStrictEqual([504, -104]);
  },
  async cache({ forwarded, reply, answer }) {
    await forwarded('/api/x');
    reply('changed');
    expect(await answer('/api/x')).toBe('A');
  },
  springCloud: async ({ answer }) => expect(await answer('/orders/1')).toBe('B'),
};

test('every built-in plugin has an example, and every example a check', () => {
  const names = builtInPlugins().map(({ name }) => name);
  expect([...EXAMPLES.keys()].sort()).toStrictEqual(names.sort());
  expect(Object.keys(CHECKS).sort()).toStrictEqual(names);
  expect(page.match(/^```yaml$/gm)).toHaveLength(EXAMPLES.size);
});

test('the examples work', async () => {
  const second = await startUpstream('B');
  const instance = { app: 'ORDERS', status: 'UP', hostName: LOOPBACK, port: { $: second.port } };
  const registry = JSON.stringify({ applications: { application: [{ instance: [instance] }] } });
  const eureka = await startUpstream(registry);
  const settings = { 'eureka.client.enabled': true, 'eureka.client.serviceUrl.defaultZone': eureka.url };
  const scene = await startScene({ settings, routes: { routes: [] }, env });

  /** A route of its own tells when the file has been loaded. */
  async function load(name, text) {
    const addresses = { 8081: scene.upstream.address, 8082: second.address };
    const file = parseDocument(text.replace(/127\.0\.0\.1:(\d+)/g, (_, port) => addresses[port]));
    if (!file.has('routes')) file.set('routes', file.createNode([]));
    file.addIn(['routes'], { path: `/loaded/${name}`, upstreams: second.url });
    writeFiles(scene.dir, { 'routes.yml': String(file) });
    await until(async () => expect(await scene.answer(`/loaded/${name}`), scene.output()).toBe('B'));
  }

  for (const [name, text] of EXAMPLES) {
    await scene.test(name, async () => {
      await clearRoutes(scene);
      await load(name, text);
      await CHECKS[name](scene);
      expect(JSON.stringify(await scene.status())).not.toMatch(/"(warnings|rejected)":\[[^\]]/);
    });
  }
});
