// Installs the last commit as users would. Each install has a node_modules of its own, and needs the npm registry.
import assert from 'node:assert/strict';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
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

async function run(t, cwd, command, ...args) {
  const { exited, output } = launch(t, command, args, { cwd, env });
  assert.equal(await exited, 0, `${command} ${args.join(' ')}\n${output()}`);
  return output();
}

async function installAndProxy(t, source) {
  const project = tempFolder(t, { 'package.json': { name: 'site', private: true } });
  await run(t, project, 'npm', 'install', ...QUIET, source);
  const command = join(project, 'node_modules/.bin/yugate');
  assert.ok(!existsSync(join(project, 'node_modules/yugate/src')));
  assert.ok(existsSync(join(project, 'node_modules/yugate/dist/index.d.ts')));
  assert.ok(!existsSync(join(project, 'node_modules/typescript')));

  const starter = tempFolder(t);
  await run(t, starter, command, 'init');
  const starterConfig = readdirSync(starter, { recursive: true }).find((path) => path.endsWith('application.yml'));
  await run(t, starter, command, 'validate', '--config', starterConfig);

  const upstream = await startUpstream(t, 'from the upstream');
  const [port, metricsPort] = [await unusedPort(), await unusedPort()];
  const site = tempFolder(t, {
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
  assert.match(
    await run(t, site, command, 'explain', 'GET', '/shop/1', '--config', 'application.yml'),
    new RegExp(upstream.url),
  );
  const gateway = launch(t, command, ['--config', 'application.yml'], { cwd: site, env });
  await untilServing(gateway, port);
  assert.equal((await request(port, '/shop/1')).text, 'from the upstream');
  assert.match((await request(port, '/yugate/console')).text, /<title>Yugate console/);
  assert.match((await request(metricsPort, '/metrics')).text, /^yugate_requests_total\{route="shop".* 1$/m);
  assert.equal(await gateway.stop('SIGTERM'), 0);
}

test('the package', { timeout: 30 * 60_000 }, async (t) => {
  const clone = tempFolder(t);
  await run(t, clone, 'git', 'clone', '--quiet', ROOT, '.');

  await t.test('npm pack gives a command that proxies', async (t) => {
    await run(t, clone, 'npm', 'ci', '--ignore-scripts', ...QUIET);
    const packed = tempFolder(t);
    await run(t, clone, 'npm', 'pack', '--pack-destination', packed);
    await installAndProxy(t, join(packed, readdirSync(packed)[0]));
  });

  await t.test('npm install from a git URL gives a command that proxies', (t) =>
    installAndProxy(t, `git+${pathToFileURL(clone)}`),
  );
});
