// Runs each example of docs/plugins.md as the routes file of a gateway.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { WebSocket, WebSocketServer } from 'ws';
import { parseDocument } from 'yaml';
import { builtInPlugins } from '#dist/plugins/built-in.js';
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
  assert.equal((await refused(path))[1], 401);
  return forwarded(path, { headers });
}

/** At least `allowed` requests pass, since the budget refills while they are sent; then one gets 429. */
async function firstRefusal({ forwarded, send }, allowed) {
  for (let i = 0; i < allowed; i++) await forwarded('/api/x');
  return until(async () => {
    const response = await send('/api/x');
    assert.equal(response.status, 429);
    return response;
  });
}

/** What the page says of each example. */
const CHECKS = {
  async waf({ forwarded, refused }) {
    await forwarded('/shop/items');
    assert.equal((await refused('/shop/admin/users'))[0], 403);
  },
  async jwt(scene) {
    const { headers } = await assertGuarded(scene, { authorization: `Bearer ${signJwt({ user: { id: 7 } })}` });
    assert.equal(headers['x-user'], '7');
  },
  keyAuth: (scene) => assertGuarded(scene, { 'x-api-key': 'k-1' }),
  basicAuth: (scene) => assertGuarded(scene, { authorization: 'Basic dXNlcjpwYXNzd29yZA==' }),
  async sign(scene) {
    const signed = (path) => signV2(path, { appKey: 'mobile', secret: 's-1' });
    const { headers } = await assertGuarded(scene, signed('/shop/orders/1'), '/shop/orders/1');
    assert.equal(headers.appparam, 'tenant-7');
    assert.equal((await scene.refused('/shop/items', { headers: signed('/shop/items') }))[1], 401);
  },
  async divide({ answer }) {
    const answers = [await answer('/shop/1'), await answer('/shop/2'), await answer('/shop/3')];
    assert.deepEqual(answers.sort(), ['A', 'B', 'B']);
  },
  async websocket({ upstream, port }) {
    new WebSocketServer({ server: upstream.server }).on('connection', (socket, { url }) => socket.send(url));
    const client = new WebSocket(`ws://${LOOPBACK}:${port}/chat/room`);
    assert.equal(String((await once(client, 'message'))[0]), '/chat/room');
    client.close();
  },
  contextPath: async ({ forwarded }) => assert.equal((await forwarded('/shop/items')).url, '/v2/items'),
  rewrite: async ({ forwarded }) => assert.equal((await forwarded('/shop/old/a?b=1')).url, '/catalog/a?b=1'),
  async redirect({ send }) {
    const { status, headers } = await send('/old-shop/a');
    assert.deepEqual([status, headers.location], [301, 'https://shop.example.com/']);
  },
  async request({ forwarded }) {
    const { url, headers } = await forwarded('/shop?q=a', { headers: { 'x-debug': '1', cookie: 'tracker=1; id=2' } });
    const edited = [url, headers['x-source'], headers['x-debug'], headers.cookie];
    assert.deepEqual(edited, ['/shop?search=a', 'gateway', undefined, 'id=2']);
  },
  async modifyResponse({ send, reply }) {
    reply(USER);
    const { json, headers } = await send('/shop/me');
    assert.deepEqual([json, headers['cache-control']], [{ user: { id: 7 }, source: 'gateway' }, 'no-store']);
  },
  async paramMapping({ forwarded }) {
    const { json } = await forwarded('/shop/cart', { json: { qty: 2, debug: true } });
    assert.deepEqual(json, { quantity: 2, source: 'gateway' });
  },
  async mock({ send }) {
    assert.match((await send('/users/1?lang=fr')).text, /^\{"id":\d\d?,"email":"\w+@[\w.]+","lang":"fr"}$/);
  },
  async generalContext({ forwarded, refused }) {
    await forwarded('/orders/list');
    assert.match((await refused('/orders/find'))[2], /dubbo/);
  },
  async cryptorRequest({ forwarded }) {
    const { json } = await forwarded('/shop/pay', { json: { card: { number: keys.encrypt('4111') } } });
    assert.equal(json.card.number, '4111');
  },
  async cryptorResponse({ send, reply }) {
    reply(USER);
    assert.equal(keys.decrypt((await send('/shop/me')).json.user.phone), '12345678');
  },
  async loggingConsole({ send, reply, output }) {
    reply(USER);
    await send('/shop/me');
    await until(() => assert.match(output(), /Request Uri.*phone.{5}12\*{4}78/));
  },
  async rateLimiter(scene) {
    const refusal = await firstRefusal(scene, 3);
    assert.ok(Number(refusal.headers['retry-after']) > 0);
  },
  resilience4j: (scene) => firstRefusal(scene, 2),
  sentinel: (scene) => firstRefusal(scene, 1),
  async hystrix({ respondWith, send }) {
    respondWith(() => {});
    const { status, json } = await send('/api/slow');
    assert.deepEqual([status, json.code], [504, -104]);
  },
  async cache({ forwarded, reply, answer }) {
    await forwarded('/api/x');
    reply('changed');
    assert.equal(await answer('/api/x'), 'A');
  },
  springCloud: async ({ answer }) => assert.equal(await answer('/orders/1'), 'B'),
};

test('every built-in plugin has an example, and every example a check', () => {
  const names = builtInPlugins().map(({ name }) => name);
  assert.deepEqual([...EXAMPLES.keys()].sort(), names.sort());
  assert.deepEqual(Object.keys(CHECKS).sort(), names);
  assert.equal(page.match(/^```yaml$/gm).length, EXAMPLES.size);
});

test('the examples work', async (t) => {
  const second = await startUpstream(t, 'B');
  const instance = { app: 'ORDERS', status: 'UP', hostName: LOOPBACK, port: { $: second.port } };
  const registry = JSON.stringify({ applications: { application: [{ instance: [instance] }] } });
  const eureka = await startUpstream(t, registry);
  const settings = { 'eureka.client.enabled': true, 'eureka.client.serviceUrl.defaultZone': eureka.url };
  const scene = await startScene(t, { settings, routes: { routes: [] }, env });

  /** A route of its own tells when the file has been loaded. */
  async function load(name, text) {
    const addresses = { 8081: scene.upstream.address, 8082: second.address };
    const file = parseDocument(text.replace(/127\.0\.0\.1:(\d+)/g, (_, port) => addresses[port]));
    if (!file.has('routes')) file.set('routes', file.createNode([]));
    file.addIn(['routes'], { path: `/loaded/${name}`, upstreams: second.url });
    writeFiles(scene.dir, { 'routes.yml': String(file) });
    await until(async () => assert.equal(await scene.answer(`/loaded/${name}`), 'B', scene.output()));
  }

  for (const [name, text] of EXAMPLES) {
    await scene.test(name, async () => {
      await clearRoutes(scene);
      await load(name, text);
      await CHECKS[name](scene);
      assert.doesNotMatch(JSON.stringify(await scene.status()), /"(warnings|rejected)":\[[^\]]/);
    });
  }
});
