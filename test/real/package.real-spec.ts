// Installs the last commit as users would. Each install has a node_modules of its own, and needs the npm registry.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { clientOf, launch, tempFolder, untilServing } from '../support/gateway.js';
import { brokenLinks } from '../support/markdown-links.js';
import { LOOPBACK, startUpstream, unusedPort } from '../support/net.js';
import { cloneCheckout, run, USER_ENV } from './support/checkout.js';

jest.setTimeout(15 * 60_000);

const QUIET = ['--no-audit', '--no-fund', '--prefer-offline'];

async function installAndProxy(source) {
  const project = tempFolder({ 'package.json': { name: 'site', private: true } });
  await run(project, 'npm', 'install', ...QUIET, source);
  const command = join(project, 'node_modules/.bin/yugate');
  expect(existsSync(join(project, 'node_modules/yugate/src'))).toBe(false);
  expect(existsSync(join(project, 'node_modules/yugate/dist/index.d.ts'))).toBe(true);
  expect(existsSync(join(project, 'node_modules/typescript'))).toBe(false);

  const starter = tempFolder();
  await run(starter, command, 'init');
  const starterConfig = readdirSync(starter, { recursive: true }).find((path) => path.endsWith('application.yml'));
  await run(starter, command, 'validate', '--config', starterConfig);

  const upstream = await startUpstream('from the upstream');
  const [port, metricsPort] = [await unusedPort(), await unusedPort()];
  const site = tempFolder({
    'application.yml': {
      server: { address: LOOPBACK, port },
      shenyu: {
        local: { sha512Key: createHash('sha512').update('key').digest('hex') },
        metrics: { enabled: true, host: LOOPBACK, port: metricsPort },
      },
      yugate: { routes: { file: 'routes.yml' }, drain: { delayMs: 0 } },
    },
    'routes.yml': { routes: [{ name: 'shop', path: '/shop/**', upstreams: [upstream.url] }] },
  });
  expect(await run(site, command, 'explain', 'GET', '/shop/1', '--config', 'application.yml')).toContain(upstream.url);

  const gateway = launch(command, ['--config', 'application.yml'], { cwd: site, env: USER_ENV });
  await untilServing(gateway, port);
  const [{ http }, { http: exporter }] = [clientOf(port), clientOf(metricsPort)];
  await http.get('/shop/1').expect(200, 'from the upstream');
  await http.get('/yugate/console').expect(200, /<title>Yugate console/);
  await exporter.get('/metrics').expect(200, /^yugate_requests_total\{route="shop".* 1$/m);
  expect(await gateway.stop('SIGTERM')).toBe(0);
}

/** Starts an application on that major version of Nest, which hosts the gateway. */
async function startInNest(major, source) {
  const port = await unusedPort();
  const cwd = tempFolder({
    'package.json': { name: 'host', private: true, type: 'module' },
    'application.yml': { server: { address: LOOPBACK, port }, 'shenyu.health.enabled': true },
    'main.js': `
      import { NestFactory } from '@nestjs/core';
      import { YugateModule } from 'yugate';
      const imports = [YugateModule.forRoot({ config: 'application.yml' })];
      await NestFactory.createApplicationContext({ module: class AppModule {}, imports });`,
  });
  const nest = ['common', 'core', 'platform-express'].map((name) => `@nestjs/${name}@${major}`);
  await run(cwd, 'npm', 'install', ...QUIET, ...nest, 'reflect-metadata', 'rxjs');
  await run(cwd, 'npm', 'install', ...QUIET, source);
  return { port, ...launch(process.execPath, ['main.js'], { cwd, env: USER_ENV }) };
}

describe('the package', () => {
  let clone;
  let tarball;

  beforeAll(async () => {
    clone = await cloneCheckout();
    await run(clone, 'npm', 'ci', '--ignore-scripts', ...QUIET);
    const packed = tempFolder();
    await run(clone, 'npm', 'pack', '--pack-destination', packed);
    tarball = join(packed, readdirSync(packed)[0]);
  });

  it('npm pack gives a command that proxies', async () => {
    await installAndProxy(tarball);
  });

  it('holds every page, heading and image that its README and its docs link to', async () => {
    const unpacked = tempFolder();
    await run(unpacked, 'tar', 'xzf', tarball);
    expect(brokenLinks(join(unpacked, 'package'))).toEqual([]);
  });

  it('runs inside a Nest 12 application', async () => {
    const host = await startInNest(12, tarball);
    await untilServing(host, host.port);
    await clientOf(host.port).http.get('/actuator/health').expect(200, { status: 'UP' });
  });

  it('stops a Nest 11 application with a message that names both versions', async () => {
    const host = await startInNest(11, tarball);
    expect(await host.exited).toBe(1);
    expect(host.output()).toMatch(/Yugate runs on NestJS 12\.[\d.]+, but .* application's NestJS 11\./);
  });

  it('npm install from a git URL gives a command that proxies', async () => {
    await installAndProxy(`git+${pathToFileURL(clone)}`);
  });
});
