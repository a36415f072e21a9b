import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { launch, MAIN, ROOT, runCommand, tempFolder, untilServing } from '../support/gateway.js';
import { request, until, unusedPort } from '../support/net.js';

const inFolder = (t, files, ...args) => runCommand(t, args, { cwd: tempFolder(t, files) });

test('--version and --help', async (t) => {
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json')));
  assert.deepEqual(await runCommand(t, ['--version']), { code: 0, output: `${version}\n` });
  const { code, output } = await runCommand(t, ['--help']);
  assert.equal(code, 0);
  for (const name of ['start', 'validate', 'explain', 'export', 'init'])
    assert.match(output, new RegExp(`^  ${name} `, 'm'));
});

test('a mistaken command line gets one line and exit 1', async (t) => {
  const mistakes = [
    [['valdate'], /^error: unknown command "valdate"; the nearest is "validate"\n$/],
    [['app.yml'], /^error: .*give a file with --config\n$/],
    [[], /^error: there is no config\/application.yml .*"yugate init"\n$/],
    [['validate', '--config', 'gone.yml'], /^error: .*gone.yml: there is no such file\n$/],
    [['export', '--key', 'k', '--url', `127.0.0.1:${await unusedPort()}`], /^error: cannot reach .*ECONNREFUSED\n$/],
  ];
  for (const [args, pattern] of mistakes) {
    const { code, output } = await inFolder(t, {}, ...args);
    assert.equal(code, 1, output);
    assert.match(output, pattern);
  }
});

test('start and validate name all wrong values at once, with no stack trace', async (t) => {
  const text =
    'server: { address: 127.0.0.1, port: 70000 }\nshenyu:\n  httpclient:\n    strategy: nety\n  cros.enabled: true\n';
  for (const command of ['start', 'validate']) {
    const { code, output } = await inFolder(
      t,
      { 'application.yml': text },
      command,
      '--shenyu.file.enabled=maybe',
      '--shenyu.netty.http.sni.enabled=true',
    );
    assert.equal(code, 1);
    assert.deepEqual(output.replace(/\/\S*\//g, '').split('\n'), [
      'warning: application.yml:5: unknown key shenyu.cros.enabled; the nearest known key is shenyu.cross.enabled',
      'error: application.yml:1: server.port must be a whole number from 0 to 65535, not 70000',
      'error: application.yml:4: shenyu.httpclient.strategy must be one of webClient, netty, not "nety"',
      'error: command line: shenyu.file.enabled must be true or false, not "maybe"',
      'error: command line: shenyu.netty.http.sni.enabled: is not supported; give one certificate in server.ssl',
      '',
    ]);
  }
});

test('validate reports keys with no effect, slow regexes and routes that can never win', async (t) => {
  const files = {
    'application.yml': 'yugate.routes.file: routes.yml\nshenyu.netty.http.selectCount: 2\n',
    'routes.yml': `routes:
      - { name: first, path: /a/**, upstreams: 127.0.0.1:1 }
      - { name: second, path: /a/**, upstreams: 127.0.0.1:2 }
      - { path: /b/**, upstreams: 127.0.0.1:1, conditions: [{ paramType: uri, operator: regex, paramValue: "/b/(?!x).*" }] }`,
  };
  const { code, output } = await inFolder(t, files, 'validate');
  assert.equal(code, 0, output);
  assert.match(output, /^warning: .*application.yml:2: shenyu.netty.http.selectCount has no effect: \w/m);
  assert.match(output, /^warning: .*routes.yml:3: routes\[1\]: it can never win for divide, as "first"/m);
  assert.match(output, /^warning: .*routes.yml:4: routes\[2\]: .*regex beyond RE2/m);
  assert.match(output, /routes.yml is valid: 3 selectors, 3 rules$/m);

  const refused = await inFolder(t, { ...files, 'routes.yml': 'routes:\n- path: /a' }, 'validate');
  assert.equal(refused.code, 1);
  assert.match(refused.output, /^error: .*routes.yml:2: routes\[0\] needs upstreams or plugins$/m);
});

test('init writes files that validate cleanly and serve, and overwrites none', async (t) => {
  const cwd = tempFolder(t);
  const [, localKey] = /YUGATE_KEY=(\w+)/.exec((await runCommand(t, ['init'], { cwd })).output);
  const written = readFileSync(join(cwd, 'application.yml'), 'utf8');
  assert.ok(!written.includes(localKey));
  assert.ok(existsSync(join(cwd, /\$schema=(.*)/.exec(written)[1])));

  const again = await runCommand(t, ['init'], { cwd });
  assert.deepEqual([again.code, readFileSync(join(cwd, 'application.yml'), 'utf8')], [1, written]);
  assert.match((await runCommand(t, ['validate'], { cwd })).output, /^.* is valid\n.* is valid: .*\n$/);

  const port = await unusedPort();
  const env = { SERVER_ADDRESS: '127.0.0.1', SHENYU_NETTY_HTTP_WORKERCOUNT: '1' };
  await untilServing(launch(t, process.execPath, [MAIN, `--server.port=${port}`], { cwd, env }), port);
  assert.deepEqual((await request(port, '/hello')).json, { message: 'Hello from Yugate' });
  assert.equal((await request(port, '/nowhere')).status, 404);
  assert.equal((await request(port, '/yugate/status', { headers: { localKey } })).json.routesFile.state, 'loaded');
});

test('the demo prints a curl line that reaches both backends, and leaves nothing running', async (t) => {
  const port = await unusedPort();
  let demo;
  // Before the helper's own SIGKILL, which would leave the gateway behind.
  t.after(() => demo.stop('SIGTERM'));
  demo = launch(t, process.execPath, [join(ROOT, 'examples/demo.js')], { env: { PORT: port } });
  const url = await until(() => new URL(/curl (\S+)/.exec(demo.output())?.[1] ?? demo.output()), 90_000);
  assert.equal(url.port, String(port));
  const replies = [await request(port, url.pathname), await request(port, url.pathname)];
  assert.deepEqual(replies.map(({ json }) => `${json.backend} ${json.url}`).sort(), ['A /items', 'B /items']);
  assert.equal(await demo.stop('SIGTERM'), 0);
  await assert.rejects(request(port, '/hello'), /ECONNREFUSED/);
});
