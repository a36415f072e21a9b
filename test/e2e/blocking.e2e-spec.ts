import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pluginText, simple, startWithExtensions } from '#test/support/extensions.js';
import { rawClient, startUpstream, until } from '#test/support/net.js';
import { addRoute, usePlugin } from '#test/support/routes.js';

const THREAD = 'import { isMainThread, threadId } from "node:worker_threads";';

const BLOCKER = `${THREAD}
import { existsSync, writeFileSync } from 'node:fs';
import { GatewayError } from 'yugate';
let context;
const actions = {
  // Never yields, for a second and then until the test lets it go.
  spin(x) {
    const file = x.queryParam('file');
    writeFileSync(file + '.started', '');
    for (const end = Date.now() + 1000; Date.now() < end || !existsSync(file); );
    return { status: 200, body: 'spun' };
  },
  async edit(x, { rule, config }) {
    x.body.replace(rule.shout(String(await x.body.read())));
    x.headers.delete('x-drop');
    x.headers.set('x-seen', [x.method, x.cookie('c'), config.word, x.attributes.get('in'), isMainThread].join());
    x.attributes.set('out', 'from the thread');
    x.forwardPath = '/moved';
    x.query = 'q=2';
  },
  async context() {
    context.log.info('said on a thread');
    const take = async () => (await context.limits.take('b', { algorithm: 'tokenBucket', permits: 1, periodMs: 1e9 })).allowed;
    const body = [context.setting('shenyu.scheduler.threads'), await take(), await take(), await context.tasks.run((n) => n + 1, 1)];
    return { status: 200, body: JSON.stringify(body) };
  },
  refuse: () => new GatewayError(418, 4180, 'teapot', { headers: { 'x-why': 'tea' } }),
  throw() { throw new Error('private'); },
  exit: () => process.exit(1),
  hook: (x) => x.onHead(() => {}),
  thread: () => ({ status: 200, body: String(threadId) }),
};
export default ${pluginText(
  'blocker',
  `blocking: true,
   setup(given) { context = given; },
   compileRule(handle) { const end = handle.text('end'); return { shout: (text) => text.toUpperCase() + end }; },
   onRequest: (x, match) => actions[x.path.split('/')[2]](x, match),
   dispose: () => context.log.info('disposed on the ' + (isMainThread ? 'loop' : 'thread'))`,
)};`;

const around = (name, order, code) =>
  `export default { name: '${name}', order: ${order}, global: true, onRequest(x) { ${code} } };`;

describe('a blocking extension on a fixed pool', () => {
  let gateway, upstream, http, answer, logged;

  beforeAll(async () => {
    upstream = await startUpstream();
    const settings = {
      'shenyu.scheduler.enabled': true,
      'shenyu.scheduler.threads': 1,
      'yugate.extensions.abandonAfterMs': 100,
      'yugate.extensions.maxBlockingRequests': 2,
    };
    const files = {
      'blocker.js': BLOCKER,
      'before.js': around('before', 1, `x.attributes.set('in', 'given').set('call', () => 'kept');`),
      'after.js': around(
        'after',
        40,
        `x.headers.set('x-after', x.attributes.get('out') + ' ' + x.attributes.get('call')());`,
      ),
    };
    gateway = await startWithExtensions(files, { settings });
    ({ http, answer, logged } = gateway);
    await addRoute(gateway, '/**', upstream);
    await usePlugin(gateway, 'blocker', '/b/**', { end: '!' }, { config: { word: 'conf' } });
  });

  /** A request for `path` spins until `open` is called. */
  const gateOf = (name) => {
    const file = join(gateway.dir, name);
    const started = () => until(() => expect(existsSync(`${file}.started`)).toBe(true), 60_000);
    return { path: `/b/spin?file=${encodeURIComponent(file)}`, started, open: () => writeFileSync(file, '') };
  };

  it('other routes are served while it spins, and a full queue refuses at once', async () => {
    const gate = gateOf('first');
    let isDone = false;
    const spinning = answer(gate.path).finally(() => (isDone = true));
    await gate.started();
    for (let i = 0; i < 20; i++) await http.get('/other').expect(200, 'A');
    const more = [answer('/b/thread'), answer('/b/thread')];
    expect(await Promise.race(more)).toBe(503);
    expect(isDone).toBe(false);
    gate.open();
    expect(await spinning).toBe('spun');
    expect((await Promise.all(more)).filter((reply) => reply === 503)).toHaveLength(1);
  });

  it('its edits reach later plugins and the upstream', async () => {
    await http.post('/b/edit?q=1').set({ cookie: 'c=crumb', 'x-drop': '1' }).type('text').send('héllo').expect(200);
    const { url, text, headers } = upstream.seen.at(-1);
    expect(url).toBe('/moved?q=2');
    expect(text).toBe('HÉLLO!');
    expect(headers).not.toHaveProperty('x-drop');
    expect(headers['x-seen']).toBe('POST,crumb,conf,given,false');
    expect(headers['x-after']).toBe('from the thread kept');
  });

  it('has the log, settings, limits and tasks', async () => {
    await http.get('/b/context').expect(200, '[1,true,false,2]');
    await until(() => expect(logged('said on a thread')).toBe(1));
  });

  it('its errors keep their meaning, and fail one request', async () => {
    await http.get('/b/refuse').expect(418, { code: 4180, message: 'teapot' }).expect('x-why', 'tea');
    for (const action of ['throw', 'hook', 'exit']) expect(await answer(`/b/${action}`), action).toBe(500);
    await until(() => expect(logged('onHead is not available to a blocking extension')).toBeGreaterThan(0));
    await http.get('/b/thread').expect(200, /^[1-9]/);
  });

  it('a thread that spins on after its client has left is ended', async () => {
    const gate = gateOf('never');
    const client = rawClient(gateway.port, `GET ${gate.path} HTTP/1.1\r\nHost: a\r\n\r\n`);
    await gate.started();
    client.socket.resetAndDestroy();
    await http.get('/b/thread').expect(200, /^[1-9]/);
    await until(() => expect(logged('Ended a thread')).toBe(1));
  });

  it('a reload reaches the thread, and disposes of its instance too', async () => {
    await gateway.deploy({ 'blocker.js': BLOCKER.replace('String(threadId)', '"new"') });
    await http.get('/b/thread').expect(200, 'new');
    await until(() => expect([logged('disposed on the loop'), logged('disposed on the thread')]).toStrictEqual([1, 1]));
    expect(await gateway.stop('SIGTERM')).toBe(0);
  });
});

describe('where a blocking extension runs', () => {
  const files = { 'where.js': simple('where', 'isMainThread', { head: THREAD, rest: 'blocking: true' }) };

  it('on an elastic pool, which starts with the first request', async () => {
    const settings = { 'shenyu.scheduler.enabled': true, 'shenyu.scheduler.type': 'elastic' };
    const gateway = await startWithExtensions(files, { settings });
    expect(gateway.logged('Started the thread pool')).toBe(0);
    await gateway.http.get('/where').expect(200, 'false');
    await until(() => expect(gateway.logged('Started the thread pool')).toBe(1));
  });

  it('on the event loop, with a warning, while the scheduler is off', async () => {
    const gateway = await startWithExtensions(files);
    await gateway.http.get('/where').expect(200, 'true');
    expect(gateway.logged('shenyu.scheduler.enabled is false')).toBe(1);
  });
});
