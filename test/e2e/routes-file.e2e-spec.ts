import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runCommand, startGateway, tempFolder, writeFiles } from '../support/gateway.js';
import { startUpstream, until, unusedPort } from '../support/net.js';
import { addRoute } from '../support/routes.js';

const fileFor = (upstream, path = '/shop/**') =>
  `routes:\n  - name: shop\n    path: ${path}\n    upstreams: ${upstream.url}\n`;
const serves = (gateway, path, name) => until(async () => expect(await gateway.answer(path)).toBe(name), 90_000);

describe.each([1, 2])('hot reload, with %i workers', (workerCount) => {
  let a, b, gateway, file;

  const status = async () => (await gateway.status()).routesFile;
  const refused = (pattern) => until(async () => expect((await status()).errors.join()).toMatch(pattern));

  /** Points the file at `upstream`, and expects every worker to follow as soon as the status shows the load. */
  async function routeTo(upstream) {
    const before = (await status()).loadedAt;
    writeFileSync(file, fileFor(upstream));
    await until(async () => expect((await status()).loadedAt).not.toBe(before));
    for (let count = 0; count < 4; count++) await gateway.http.get('/shop/1').expect(200, upstream.name);
  }

  // Each test edits the file as the one before has left it.
  beforeAll(async () => {
    [a, b] = [await startUpstream('A'), await startUpstream('B')];
    const settings = { 'yugate.routes.pollMs': 20, 'shenyu.netty.http.workerCount': workerCount };
    gateway = await startGateway({ routes: fileFor(a), settings });
    file = join(gateway.dir, 'routes.yml');
  });

  it('the first request is served from the file', async () => {
    await gateway.http.get('/shop/1').expect(200, 'A');
    const { loadedAt, ...rest } = await status();
    expect(Date.parse(loadedAt)).toBeGreaterThan(0);
    expect(rest).toStrictEqual({ file, state: 'loaded', errors: [], warnings: [] });
  });

  it("an edit applies, fails no request, and leaves the local API's routes", async () => {
    await addRoute(gateway, '/local/**', a);
    let editing = true;
    const traffic = async () => {
      while (editing) await gateway.http.get('/shop/1').expect(200, /^[AB]$/);
    };
    const edits = async () => {
      for (const upstream of [b, a, b]) await routeTo(upstream);
    };
    await Promise.all([traffic(), edits().finally(() => (editing = false))]);
    await gateway.http.get('/local/1').expect(200, 'A');
  });

  it('a bad edit is reported with its line, and the old routes stay', async () => {
    writeFileSync(file, `${fileFor(a)}    metods: GET\n`);
    await refused(/routes.yml:5: routes\[0\].metods is not a known key; the nearest is methods/);
    await until(() => expect(gateway.output()).toMatch(/routes.yml:5: routes\[0\].metods/));
    expect((await status()).state).toBe('stale');
    await gateway.http.get('/shop/1').expect(200, 'B');
  });

  it('the old routes stay when the file is emptied or removed, until it is back', async () => {
    writeFileSync(file, '');
    await refused(/the file is empty/);
    rmSync(file);
    await refused(/no such file/);
    await gateway.http.get('/shop/1').expect(200, 'B');
    await routeTo(a);
    expect(await status()).toMatchObject({ state: 'loaded', errors: [] });
  });

  it('a save by rename removes what it leaves out', async () => {
    writeFileSync(`${file}.new`, fileFor(b, '/other/**'));
    renameSync(`${file}.new`, file);
    await serves(gateway, '/shop/1', -107);
    await serves(gateway, '/other/1', 'B');
  });

  it("a ConfigMap's symlink swap is followed, time after time", async () => {
    const link = (target, name) => {
      symlinkSync(target, join(gateway.dir, '..tmp'));
      renameSync(join(gateway.dir, '..tmp'), join(gateway.dir, name));
    };
    for (const [version, upstream] of [a, b, a].entries()) {
      mkdirSync(join(gateway.dir, `..${version}`));
      writeFileSync(join(gateway.dir, `..${version}/routes.yml`), fileFor(upstream));
      link(`..${version}`, '..data');
      if (version === 0) link('..data/routes.yml', 'routes.yml');
      else rmSync(join(gateway.dir, `..${version - 1}`), { recursive: true });
      await serves(gateway, '/shop/1', upstream.name);
    }
  });
});

describe('the routes file', () => {
  it('10,000 routes load, reload, and are refused for one bad line', async () => {
    const [a, b] = [await startUpstream('A'), await startUpstream('B')];
    const many = Array.from({ length: 9999 }, (_, n) => `  - { path: /s${n}/**, upstreams: ${a.url} }\n`).join('');
    const gateway = await startGateway({ routes: fileFor(a) + many });
    await gateway.http.get('/s9998/x').expect(200, 'A');
    writeFiles(gateway.dir, { 'routes.yml': `${fileFor(b) + many}  - { path: /last }\n` });
    await until(() => expect(gateway.output()).toMatch(/routes.yml:10004: routes\[10000\] needs upstreams/), 90_000);
    writeFiles(gateway.dir, { 'routes.yml': fileFor(b) + many });
    await serves(gateway, '/shop/1', 'B');
  });

  it('a bad file stops the start, with each fault and no stack trace', async () => {
    const config = { server: { address: '127.0.0.1', port: await unusedPort() }, 'yugate.routes.file': 'routes.yml' };
    const dir = tempFolder({ 'application.yml': config, 'routes.yml': 'routes:\n- path: a\n- pat: /b\n' });
    const { code, output } = await runCommand(['--config', join(dir, 'application.yml')]);
    expect(code).toBe(1);
    expect(output).toMatch(/routes.yml:2: routes\[0\].path must be.*routes.yml:3: routes\[1\].pat is not/s);
    expect(output).not.toMatch(/\.js:\d+/);
  });
});
