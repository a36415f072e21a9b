// Runs each example of docs/plugins.md as the routes file of a gateway.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { WebSocket, WebSocketServer } from 'ws';
import { parseDocument } from 'yaml';
import { builtInPlugins } from '#src/plugins/built-in.js';
import { ROOT, writeFiles } from '#test/support/gateway.js';
import { LOOPBACK, startUpstream, until } from '#test/support/net.js';
import { startScene } from '#test/support/plugin-scene.js';
import { clearRoutes } from '#test/support/routes.js';
import { JWT_SECRET, rsaKeys, signJwt, signV2 } from '#test/support/signing.js';

const page = readFileSync(join(ROOT, 'docs/plugins.md'), 'utf8');
const EXAMPLES = new Map([...page.matchAll(/^### (\w+)\n\n```yaml\n(.*?)^```/gms)].map(([, ...entry]) => entry));

const keys = rsaKeys();
const env = {
  JWT_SECRET,
  API_KEY: 'k-1',
  BASIC_CREDENTIALS: btoa('user:password'),
  APP_SECRET: 's-1',
  PRIVATE_KEY: keys.decryptKey,
  PUBLIC_KEY: keys.encryptKey,
};
const USER = '{"user":{"id":7,"phone":"12345678"}}';

/** The request is refused without `headers` and passes with them. Gives what the upstream saw. */
async function expectGuarded({ http, forwarded, refused }, headers, path = '/shop/items') {
  expect(await refused(http.get(path))).toMatchObject({ code: 401 });
  return forwarded(http.get(path).set(headers));
}

/** At least `allowed` requests pass, since the budget refills while they are sent; then one gets 429. */
async function firstRefusal({ http, forwarded }, allowed) {
  for (let i = 0; i < allowed; i++) await forwarded(http.get('/api/x'));
  return until(() => http.get('/api/x').expect(429));
}

/** What the page says of each example. */
const CHECKS = {
  async waf({ http, forwarded, refused }) {
    await forwarded(http.get('/shop/items'));
    await refused(http.get('/shop/admin/users').expect(403));
  },
  async jwt(scene) {
    const { headers } = await expectGuarded(scene, { authorization: `Bearer ${signJwt({ user: { id: 7 } })}` });
    expect(headers['x-user']).toBe('7');
  },
  keyAuth: (scene) => expectGuarded(scene, { 'x-api-key': 'k-1' }),
  basicAuth: (scene) => expectGuarded(scene, { authorization: 'Basic dXNlcjpwYXNzd29yZA==' }),
  async sign(scene) {
    const signed = (path) => signV2(path, { appKey: 'mobile', secret: 's-1' });
    const { headers } = await expectGuarded(scene, signed('/shop/orders/1'), '/shop/orders/1');
    expect(headers.appparam).toBe('tenant-7');
    const { code } = await scene.refused(scene.http.get('/shop/items').set(signed('/shop/items')));
    expect(code).toBe(401);
  },
  async divide({ answer }) {
    const answers = [await answer('/shop/1'), await answer('/shop/2'), await answer('/shop/3')];
    expect(answers.sort()).toStrictEqual(['A', 'B', 'B']);
  },
  async websocket({ upstream, port }) {
    new WebSocketServer({ server: upstream.server }).on('connection', (socket, { url }) => socket.send(url));
    const client = new WebSocket(`ws://${LOOPBACK}:${port}/chat/room`);
    const [message] = await once(client, 'message');
    expect(String(message)).toBe('/chat/room');
    client.close();
  },
  async contextPath({ http, forwarded }) {
    expect(await forwarded(http.get('/shop/items'))).toHaveProperty('url', '/v2/items');
  },
  async rewrite({ http, forwarded }) {
    expect(await forwarded(http.get('/shop/old/a?b=1'))).toHaveProperty('url', '/catalog/a?b=1');
  },
  redirect: ({ http }) => http.get('/old-shop/a').expect(301).expect('location', 'https://shop.example.com/'),
  async request({ http, forwarded }) {
    const { url, headers } = await forwarded(http.get('/shop?q=a').set({ 'x-debug': '1', cookie: 'tracker=1; id=2' }));
    expect(url).toBe('/shop?search=a');
    expect(headers).toMatchObject({ 'x-source': 'gateway', cookie: 'id=2' });
    expect(headers).not.toHaveProperty('x-debug');
  },
  async modifyResponse({ http, reply }) {
    reply(USER);
    await http
      .get('/shop/me')
      .expect(200, { user: { id: 7 }, source: 'gateway' })
      .expect('cache-control', 'no-store');
  },
  async paramMapping({ http, forwarded }) {
    const { json } = await forwarded(http.post('/shop/cart').send({ qty: 2, debug: true }));
    expect(json).toStrictEqual({ quantity: 2, source: 'gateway' });
  },
  mock: ({ http }) => http.get('/users/1?lang=fr').expect(/^\{"id":\d\d?,"email":"\w+@[\w.]+","lang":"fr"}$/),
  async generalContext({ http, forwarded, refused }) {
    await forwarded(http.get('/orders/list'));
    const { message } = await refused(http.get('/orders/find'));
    expect(message).toMatch(/dubbo/);
  },
  async cryptorRequest({ http, forwarded }) {
    const { json } = await forwarded(http.post('/shop/pay').send({ card: { number: keys.encrypt('4111') } }));
    expect(json.card.number).toBe('4111');
  },
  async cryptorResponse({ http, reply }) {
    reply(USER);
    const { body } = await http.get('/shop/me').expect(200);
    expect(keys.decrypt(body.user.phone)).toBe('12345678');
  },
  async loggingConsole({ http, reply, output }) {
    reply(USER);
    await http.get('/shop/me').expect(200);
    await until(() => expect(output()).toMatch(/Request Uri.*phone.{5}12\*{4}78/));
  },
  async rateLimiter(scene) {
    const { headers } = await firstRefusal(scene, 3);
    expect(Number(headers['retry-after'])).toBeGreaterThan(0);
  },
  resilience4j: (scene) => firstRefusal(scene, 2),
  sentinel: (scene) => firstRefusal(scene, 1),
  async hystrix({ http, respondWith }) {
    respondWith(() => {});
    const { body } = await http.get('/api/slow').expect(504);
    expect(body.code).toBe(-104);
  },
  async cache({ http, forwarded, reply }) {
    await forwarded(http.get('/api/x'));
    reply('changed');
    await http.get('/api/x').expect(200, 'A');
  },
  springCloud: ({ http }) => http.get('/orders/1').expect(200, 'B'),
};

describe('docs/plugins.md', () => {
  let scene, second;

  beforeAll(async () => {
    second = await startUpstream('B');
    const instance = { app: 'ORDERS', status: 'UP', hostName: LOOPBACK, port: { $: second.port } };
    const registry = JSON.stringify({ applications: { application: [{ instance: [instance] }] } });
    const eureka = await startUpstream(registry);
    const settings = { 'eureka.client.enabled': true, 'eureka.client.serviceUrl.defaultZone': eureka.url };
    scene = await startScene({ settings, routes: { routes: [] }, env });
  });

  beforeEach(async () => {
    await scene.reset();
    await clearRoutes(scene).expect(200);
  });

  /** A route of its own tells when the file has been loaded. */
  async function load(name, text) {
    const addresses = { 8081: scene.upstream.address, 8082: second.address };
    const file = parseDocument(text.replace(/127\.0\.0\.1:(\d+)/g, (_, port) => addresses[port]));
    if (!file.has('routes')) file.set('routes', file.createNode([]));
    file.addIn(['routes'], { path: `/loaded/${name}`, upstreams: second.url });
    writeFiles(scene.dir, { 'routes.yml': String(file) });
    await until(async () => expect(await scene.answer(`/loaded/${name}`), scene.output()).toBe('B'));
  }

  it('every built-in plugin has an example, and every example a check', () => {
    const names = builtInPlugins().map(({ name }) => name);
    expect([...EXAMPLES.keys()].sort()).toStrictEqual(names.sort());
    expect(Object.keys(CHECKS).sort()).toStrictEqual(names);
    expect(page.match(/^```yaml$/gm)).toHaveLength(EXAMPLES.size);
  });

  it.each([...EXAMPLES])('the example of %s works', async (name, text) => {
    await load(name, text);
    await CHECKS[name](scene);
    expect(JSON.stringify(await scene.status())).not.toMatch(/"(warnings|rejected)":\[[^\]]/);
  });
});
