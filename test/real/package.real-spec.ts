// Installs the last commit as users would. Each install has a node_modules of its own, and needs the npm registry.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { createHash } from 'node:crypto';
import { launch, ROOT, tempFolder, untilServing } from '../support/gateway.js';
import { LOOPBACK, request, startUpstream, unusedPort } from '../support/net.js';

const QUIET = ['--no-audit', '--no-fund', '--prefer-offline'];

/** `npm run` describes the checkout in the environment, and puts its tools on the path. */
const env = {
  ...Object.fromEntries(
    Object.keys(process.env).flatMap((name) =>
      /^npm_(package_|lifecycle_|config_local_prefix)/.test(name) ? [[name, undefined]] : [],
    ),
  ),
  PATH: process.env.PATH.split(':')
    .filter((dir) => !dir.includes('node_modules/.bin'))
    .join(':'),
};

async function run(cwd, command, ...args) {
  const { exited, output } = launch(command, args, { cwd, env });
  expect(await exited, `${command} ${args.join(' ')}\n${output()}`).toBe(0);
  return output();
}

async function installAndProxy(source) {
  const project = tempFolder({ 'package.json': { name: 'site', private: true } });
  await run(project, 'npm', 'install', ...QUIET, source);
  const command = join(project, 'node_modules/.bin/yugate');
  expect(existsSync(join(project, 'node_modules/yugate/src'))).toBeFalsy();
  expect(existsSync(join(project, 'node_modules/yugate/dist/index.d.ts'))).toBeTruthy();
  expect(existsSync(join(project, 'node_modules/typescript'))).toBeFalsy();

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
  expect(await run(site, command, 'explain', 'GET', '/shop/1', '--config', 'application.yml')).toMatch(
    new RegExp(upstream.url),
  );
  const gateway = launch(command, ['--config', 'application.yml'], { cwd: site, env });
  await untilServing(gateway, port);
  expect((await request(port, '/shop/1')).text).toBe('from the upstream');
  expect((await request(port, '/yugate/console')).text).toMatch(/<title>Yugate console/);
  expect((await request(metricsPort, '/metrics')).text).toMatch(/^yugate_requests_total\{route="shop".* 1$/m);
  expect(await gateway.stop('SIGTERM')).toBe(0);
}

test('the package', { timeout: 30 * 60_000 }, async () => {
  const clone = tempFolder();
  await run(clone, 'git', 'clone', '--quiet', ROOT, '.');

  await t.test('npm pack gives a command that proxies', async () => {
    await run(clone, 'npm', 'ci', '--ignore-scripts', ...QUIET);
    const packed = tempFolder();
    await run(clone, 'npm', 'pack', '--pack-destination', packed);
    await installAndProxy(join(packed, readdirSync(packed)[0]));
  });

  await t.test('npm install from a git URL gives a command that proxies', () =>
    installAndProxy(`git+${pathToFileURL(clone)}`),
  );
});
