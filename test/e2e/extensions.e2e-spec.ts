import { readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { answering, keepRequesting, pluginText, simple, startWithExtensions } from '#test/support/extensions.js';
import { ROOT } from '#test/support/gateway.js';
import { HAS_TWO_CPUS, itIf } from '#test/support/jest/conditions.js';
import { startUpstream, until } from '#test/support/net.js';
import { addRoute, usePlugin } from '#test/support/routes.js';

const moduleOf = (name, rest) => `export default ${pluginText(name, rest)};`;
const tagger = (name) =>
  moduleOf(
    name,
    `compileRule: (handle) => handle.text('tag'),
     onRequest(x, { rule, config }) { x.headers.append('x-tag', (config?.prefix ?? '') + rule); }`,
  );
const logsDispose = (label) => `setup(c) { this.log = c.log; }, dispose() { this.log.info('disposed ${label}.'); }`;

describe('extensions on one worker', () => {
  const held = [];
  let gateway, upstream, http, deploy, answer, logged;

  beforeAll(async () => {
    upstream = await startUpstream('A', {
      respond: ({ url }, response) => (url.endsWith('/held') ? held.push(response) : response.end('A')),
    });
    gateway = await startWithExtensions(
      {
        'esm.js': simple('esm', 'word', { head: 'const word = await Promise.resolve("awaited");' }),
        'mjs.mjs': simple('mjs', 'basename(import.meta.url)', { head: 'import { basename } from "node:path";' }),
        'cjs.cjs': `module.exports = ${pluginText('cjs', answering('cjs', 'require("path").basename(__filename)'))};`,
        'ts.ts': simple('ts', 'Size.Large as number', { head: 'enum Size { Large = 7 }' }),
        'class.js': `export default class { name = 'class'; order = 1; global = true; #text = 'private';
        onRequest(x) { if (x.path === '/class') return { status: 200, body: this.#text }; } }`,
        'pkg/package.json': { main: 'lib/main.js', yugate: { external: ['outside'] } },
        'pkg/lib/main.js': simple('pkg', 'dep + part + outside', {
          head: 'import dep from "dep"; import part from "./part.js"; import outside from "outside";',
        }),
        'pkg/lib/part.js': 'export default "-one";',
        'pkg/node_modules/dep/index.js': 'module.exports = "dep";',
        'pkg/node_modules/outside/index.js': 'module.exports = "-" + Boolean(require.cache[__filename]);',
        'helper.js': 'export const word = 1;',
        '_skipped.js': 'this is not read',
        'notes.txt': 'nor this',
        'old.jar': 'PK',
      },
      { settings: { 'yugate.extensions.loadTimeoutMs': 2000, 'shenyu.sharedPool.enable': true } },
    );
    ({ http, deploy, answer, logged } = gateway);
    await addRoute(gateway, '/up/**', upstream);
  });

  it('each kind of file runs, and the status lists them', async () => {
    const expected = { esm: 'awaited', mjs: 'mjs.mjs', cjs: 'cjs.cjs', ts: '7', class: 'private', pkg: 'dep-one-true' };
    for (const [name, text] of Object.entries(expected)) await http.get(`/${name}`).expect(200, text);
    const { extensions } = await gateway.status();
    expect(extensions.flatMap(({ plugin }) => plugin ?? []).sort()).toStrictEqual(Object.keys(expected).sort());
    expect(extensions.filter(({ plugin }) => !plugin)).toStrictEqual([
      { file: 'old.jar', error: 'a Java jar cannot run in Yugate' },
    ]);
  });

  it('a change in an imported file reloads that extension alone', async () => {
    await deploy({ 'pkg/lib/part.js': 'export default "-two";' });
    await http.get('/pkg').expect(200, 'dep-two-true');
    await until(() => expect(logged('Loaded the extension pkg')).toBe(2));
    expect(logged('Loaded the extension esm.js')).toBe(1);
  });

  it('a broken version is reported once, and the previous one stays', async () => {
    await deploy({ 'frail.js': simple('frail', '"good"') });
    const cases = [
      ['\n\nexport default {', /frail\.js:3: /],
      ['import "./absent.js";', /absent\.js/],
      ['throw new Error("at the top");', /at the top/],
      ['for (;;);', /top-level code did not finish within 2000 ms/],
      ['', /no longer exports a plugin/],
      ['export default { name: "frail", order: "1" };', /order must be a number; onRequest must be a function/],
      [simple('frail', 1, { rest: 'setup: () => new Promise(() => {})' }), /setup did not finish/],
      [simple('esm', 1), /esm\.js already has the name esm/],
      [simple('frail', 1, { rest: 'async setup() { throw new Error("no database"); }' }), /no database/],
    ];
    for (const [text, error] of cases) {
      const { 'frail.js': entry } = await deploy({ 'frail.js': text });
      expect(entry.error).toMatch(error);
      expect(entry.plugin).toBe('frail');
      await http.get('/frail').expect(200, 'good');
    }
    await deploy();
    expect((await deploy({ 'frail.js': simple('frail', '"mended"') }))['frail.js'].error).toBeUndefined();
    await http.get('/frail').expect(200, 'mended');
    await until(() => expect(logged('Loaded the extension frail.js')).toBe(2));
    expect(logged('no database; the previous version stays')).toBe(1);
  });

  it('a plugin that throws fails that request alone', async () => {
    const onRequest = `onRequest(x) {
      if (x.path === '/up/throw') throw new Error('private');
      if (x.path === '/up/reject') return Promise.reject(null);
    }`;
    await deploy({ 'thrower.js': moduleOf('thrower', `global: true, ${onRequest}`) });
    for (const path of ['/up/throw', '/up/reject']) {
      await http.get(path).expect(500, { code: 500, message: 'Internal Server Error' });
    }
    await http.get('/up/1').expect(200, 'A');
  });

  it('the old instance is disposed of once, after its requests have ended', async () => {
    const version = (label) => ({ 'life.js': simple('life', `'${label}'`, { rest: logsDispose(label) }) });
    await deploy(version('first'));
    const slow = answer('/up/held');
    await until(() => expect(held).toHaveLength(1));
    await deploy(version('second'));
    await http.get('/life').expect(200, 'second');
    expect(logged('disposed first.')).toBe(0);
    held[0].end('late');
    expect(await slow).toBe('late');
    await until(() => expect(logged('disposed first.')).toBe(1));
    await deploy({ 'life.js': null });
    await until(() => expect(logged('disposed second.')).toBe(1));
    expect(logged('disposed first.')).toBe(1);
  });

  it('an extension takes selectors, rules, sort and enabled, also those that came before it', async () => {
    const tags = async (path) => {
      await http.get(path).expect(200, 'A');
      return upstream.seen.at(-1).distinct['x-tag'];
    };
    const save = (record) => gateway.keyed('/shenyu/plugin/saveOrUpdate', record).expect(200);
    await usePlugin(gateway, 'tagA', '/up/tag', { tag: 'a' }, { config: { prefix: '#' }, plugin: { sort: 1 } });
    await usePlugin(gateway, 'tagB', '/up/tag', { tag: 'b' }, { plugin: { sort: 2 } });
    expect(await answer('/up/tag')).toBe(503);
    await deploy({ 'a.js': tagger('tagA'), 'b.js': tagger('tagB') });
    expect(await tags('/up/tag')).toStrictEqual(['#a', 'b']);
    expect(await tags('/up/other')).toBeUndefined();
    await save({ name: 'tagA', enabled: true, sort: 3 });
    expect(await tags('/up/tag')).toStrictEqual(['b', 'a']);
    await save({ name: 'tagA', enabled: false });
    expect(await tags('/up/tag')).toStrictEqual(['b']);
  });

  it('a removed one that still has selectors refuses what they cover', async () => {
    await deploy({ 'c.js': tagger('tagC') });
    await usePlugin(gateway, 'tagC', '/up/removed', { tag: 'c' });
    await http.get('/up/removed').expect(200, 'A');
    await deploy({ 'c.js': null });
    await http.get('/up/removed').expect(503, /tagC/);
    await http.get('/up/other').expect(200, 'A');
  });

  it('a renamed file keeps its plugin, and a renamed plugin gives up its old name', async () => {
    await deploy({ 'before.js': simple('moved', '"here"') });
    const stop = keepRequesting(gateway, '/moved');
    await deploy({ 'before.js': null, 'after.js': simple('moved', '"here"') });
    expect(new Set(await stop())).toStrictEqual(new Set(['200 here']));
    await deploy({ 'after.js': simple('renamed', '"there"') });
    expect(await answer('/moved')).toBe(-107);
    await http.get('/renamed').expect(200, 'there');
  });

  it('an extension replaces a built-in plugin of its name, until it is removed', async () => {
    await deploy({ 'divide.js': moduleOf('divide', `onRequest: () => ({ status: 200, body: 'mine' })`) });
    await http.get('/up/1').expect(200, 'mine');
    await deploy({ 'divide.js': null });
    await http.get('/up/1').expect(200, 'A');
  });

  it('its tasks run on the shared pool, and are reloaded with it', async () => {
    for (const factor of [2, 3]) {
      const head = `import { isMainThread } from 'node:worker_threads';
        let tasks; export const work = (n) => [n * ${factor}, isMainThread];`;
      await deploy({
        'heavy.js': simple('heavy', 'await tasks.run(work, 7)', { head, rest: 'setup(c) { tasks = c.tasks; }' }),
      });
      await http.get('/heavy').expect(200, `${7 * factor},false`);
    }
  });

  it("the guide's first example works", async () => {
    const [, text] = /```ts\n(.*?)```/s.exec(readFileSync(join(ROOT, 'docs/extensions.md'), 'utf8'));
    await deploy({ 'tenant.ts': text });
    await usePlugin(gateway, 'tenant', '/up/tenant', { allow: ['acme'] });
    expect(await answer('/up/tenant')).toBe(403);
    await http.get('/up/tenant').set('x-tenant', 'acme').expect(200, 'A');
  });

  it('a folder that cannot be read removes nothing', async () => {
    const folder = join(gateway.dir, 'ext-lib');
    renameSync(folder, `${folder}.away`);
    writeFileSync(folder, '');
    expect((await deploy())['.'].error).toMatch(/ENOTDIR/);
    await http.get('/esm').expect(200, 'awaited');
    rmSync(folder);
    renameSync(`${folder}.away`, folder);
    expect((await deploy())['.']).toBeUndefined();
  });

  it('a scan needs the key', async () => {
    await http.post('/yugate/extensions/scan').send({}).expect(403);
  });
});

describe('extensions on two workers', () => {
  const WORKERS = HAS_TWO_CPUS ? 2 : 1;
  const version = (label, rest = '') => ({ 'v.js': simple('v', `'${label} ' + process.pid`, { rest }) });
  let gateway, pids;

  beforeAll(async () => {
    gateway = await startWithExtensions(version('first'), { settings: { 'shenyu.netty.http.workerCount': 2 } });
    pids = await workersRunning('first');
  });

  /** Asks until each worker has answered, and gives their pids. Every answer must come from `label`. */
  async function workersRunning(label) {
    const [labels, running] = [new Set(), new Set()];
    await until(async () => {
      const [seen, pid] = String(await gateway.answer('/v')).split(' ');
      labels.add(seen);
      expect(running.add(Number(pid)).size).toBe(WORKERS);
    }, 60_000);
    expect([...labels]).toStrictEqual([label]);
    return [...running];
  }

  it('a version that fails on one worker runs on none', async () => {
    const rest = `setup(c) { this.log = c.log; if (process.pid === ${pids[0]}) throw new Error('not here'); },
      dispose() { this.log.info('disposed unused.'); }`;
    expect((await gateway.deploy(version('half', rest)))['v.js'].error).toMatch(/not here/);
    await workersRunning('first');
    await until(() => expect(gateway.logged('disposed unused.')).toBe(WORKERS - 1));
  });

  itIf(HAS_TWO_CPUS)('a worker that replaces a dead one has the last good version', async () => {
    await gateway.deploy(version('second'));
    await gateway.deploy({ 'v.js': 'broken {' });
    process.kill(pids[0], 'SIGKILL');
    await until(async () => {
      const reply = String(await gateway.answer('/v'));
      expect(pids.some((old) => reply.endsWith(` ${old}`))).toBe(false);
    }, 60_000);
    await workersRunning('second');
  });

  it('200 reloads under load fail no request, and each version is disposed of once', async () => {
    const upstream = await startUpstream('A', { respond: ({ headers }, response) => response.end(headers['x-v']) });
    await addRoute(gateway, '/up/**', upstream);
    const onRequest = `async onRequest(x) {
      await new Promise((resolve) => setTimeout(resolve, 5));
      if (this.disposed) throw new Error('used after dispose');
      x.headers.set('x-v', String(n));
    }`;
    const hooks = `setup(c) { this.log = c.log; }, dispose() { this.disposed = true; this.log.info('gone ' + n + '.'); }`;
    await gateway.deploy({
      'load/index.js': `import n from './n.js'; ${moduleOf('load', `${hooks}, ${onRequest}`)}`,
      'load/n.js': 'export default 0;',
      'v.js': null,
    });
    await usePlugin(gateway, 'load', '/up/**', {});
    const stop = keepRequesting(gateway, '/up/1');
    for (let n = 1; n <= 200; n++) {
      await gateway.deploy({ 'load/n.js': `export default ${n};` });
      await gateway.http.get('/up/1').expect(200, String(n));
    }
    const replies = new Set(await stop());
    expect([...replies].filter((reply) => !/^200 \d+$/.test(reply))).toStrictEqual([]);
    expect(replies.size, 'the load met too few versions').toBeGreaterThan(50);
    await until(() => {
      for (let n = 0; n < 200; n++) expect(gateway.logged(`gone ${n}.`), `version ${n}`).toBe(WORKERS);
    });
    expect(await gateway.stop('SIGTERM')).toBe(0);
    expect(gateway.logged('gone 200.')).toBe(WORKERS);
  });
});

describe('the extension folder', () => {
  it('a global guard whose setup fails at start-up refuses requests until it is removed', async () => {
    const members = `global: true, role: 'guard', setup() { throw new Error('no keys'); }, onRequest() {}`;
    const gateway = await startWithExtensions({
      'locked.js': moduleOf('locked', members),
      'sound.js': simple('sound', '"loaded"'),
    });
    await addRoute(gateway, '/up/**', await startUpstream('A'));
    await gateway.http.get('/up/1').expect(503, /locked/);

    expect(Object.keys(await gateway.deploy({ 'locked.js': null }))).toStrictEqual(['sound.js']);
    await gateway.http.get('/up/1').expect(200, 'A');
    await gateway.http.get('/sound').expect(200, 'loaded');
  });

  it('ext-lib beside the config file is scanned again and again on its schedule', async () => {
    const settings = { 'shenyu.extPlugin.scheduleDelay': 0, 'shenyu.extPlugin.scheduleTime': 1 };
    const gateway = await startWithExtensions(
      { _empty: '' },
      { settings: { ...settings, 'shenyu.extPlugin.path': undefined } },
    );
    for (const word of ['one', 'two']) {
      gateway.write({ 'timed.js': simple('timed', `'${word}'`) });
      await until(() => gateway.http.get('/timed').expect(200, word));
    }
  });

  it('with extPlugin.enabled false nothing is loaded', async () => {
    const settings = { 'shenyu.extPlugin.enabled': false };
    const gateway = await startWithExtensions({ 'off.js': simple('off', '"loaded"') }, { settings });
    expect(await gateway.answer('/off')).not.toBe('loaded');
    await gateway.keyed('/yugate/extensions/scan', {}).expect(/extPlugin.enabled is false/);
  });
});
