import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { onCleanup } from '../support/cleanup.js';
import { launch, MAIN, ROOT, runCommand, tempFolder, untilServing } from '../support/gateway.js';
import { request, until, unusedPort } from '../support/net.js';

const inFolder = (files, ...args) => runCommand(args, { cwd: tempFolder(files) });

test('--version and --help', async () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json')));
  expect(await runCommand(['--version'])).toStrictEqual({ code: 0, output: `${version}\n` });
  const { code, output } = await runCommand(['--help']);
  expect(code).toBe(0);
  for (const name of ['start', 'validate', 'explain', 'export', 'init'])
    expect(output).toMatch(new RegExp(`^  ${name} `, 'm'));
});

test('a mistaken command line gets one line and exit 1', async () => {
  const mistakes = [
    [['valdate'], /^error: unknown command "valdate"; the nearest is "validate"\n$/],
    [['app.yml'], /^error: .*give a file with --config\n$/],
    [[], /^error: there is no config\/application.yml .*"yugate init"\n$/],
    [['validate', '--config', 'gone.yml'], /^error: .*gone.yml: there is no such file\n$/],
    [['export', '--key', 'k', '--url', `127.0.0.1:${await unusedPort()}`], /^error: cannot reach .*ECONNREFUSED\n$/],
  ];
  for (const [args, pattern] of mistakes) {
    const { code, output } = await inFolder({}, ...args);
    expect(code, output).toBe(1);
    expect(output).toMatch(pattern);
  }
});

test('start and validate name all wrong values at once, with no stack trace', async () => {
  const text =
    'server: { address: 127.0.0.1, port: 70000 }\nshenyu:\n  httpclient:\n    strategy: nety\n  cros.enabled: true\n';
  for (const command of ['start', 'validate']) {
    const { code, output } = await inFolder(
      { 'application.yml': text },
      command,
      '--shenyu.file.enabled=maybe',
      '--shenyu.netty.http.sni.enabled=true',
    );
    expect(code).toBe(1);
    expect(output.replace(/\/\S*\//g, '').split('\n')).toStrictEqual([
      'warning: application.yml:5: unknown key shenyu.cros.enabled; the nearest known key is shenyu.cross.enabled',
      'error: application.yml:1: server.port must be a whole number from 0 to 65535, not 70000',
      'error: application.yml:4: shenyu.httpclient.strategy must be one of webClient, netty, not "nety"',
      'error: command line: shenyu.file.enabled must be true or false, not "maybe"',
      'error: command line: shenyu.netty.http.sni.enabled: is not supported; give one certificate in server.ssl',
      '',
    ]);
  }
});

test('validate reports keys with no effect, slow regexes and routes that can never win', async () => {
  const files = {
    'application.yml': 'yugate.routes.file: routes.yml\nshenyu.netty.http.selectCount: 2\n',
    'routes.yml': `routes:
      - { name: first, path: /a/**, upstreams: 127.0.0.1:1 }
      - { name: second, path: /a/**, upstreams: 127.0.0.1:2 }
      - { path: /b/**, upstreams: 127.0.0.1:1, conditions: [{ paramType: uri, operator: regex, paramValue: "/b/(?!x).*" }] }`,
  };
  const { code, output } = await inFolder(files, 'validate');
  expect(code, output).toBe(0);
  expect(output).toMatch(/^warning: .*application.yml:2: shenyu.netty.http.selectCount has no effect: \w/m);
  expect(output).toMatch(/^warning: .*routes.yml:3: routes\[1\]: it can never win for divide, as "first"/m);
  expect(output).toMatch(/^warning: .*routes.yml:4: routes\[2\]: .*regex beyond RE2/m);
  expect(output).toMatch(/routes.yml is valid: 3 selectors, 3 rules$/m);

  const refused = await inFolder({ ...files, 'routes.yml': 'routes:\n- path: /a' }, 'validate');
  expect(refused.code).toBe(1);
  expect(refused.output).toMatch(/^error: .*routes.yml:2: routes\[0\] needs upstreams or plugins$/m);
});

test('init writes files that validate cleanly and serve, and overwrites none', async () => {
  const cwd = tempFolder();
  const [, localKey] = /YUGATE_KEY=(\w+)/.exec((await runCommand(['init'], { cwd })).output);
  const written = readFileSync(join(cwd, 'application.yml'), 'utf8');
  expect(written).not.toContain(localKey);
  expect(existsSync(join(cwd, /\$schema=(.*)/.exec(written)[1]))).toBeTruthy();

  const again = await runCommand(['init'], { cwd });
  expect([again.code, readFileSync(join(cwd, 'application.yml'), 'utf8')]).toStrictEqual([1, written]);
  expect((await runCommand(['validate'], { cwd })).output).toMatch(/^.* is valid\n.* is valid: .*\n$/);

  const port = await unusedPort();
  const env = { SERVER_ADDRESS: '127.0.0.1', SHENYU_NETTY_HTTP_WORKERCOUNT: '1' };
  await untilServing(launch(process.execPath, [MAIN, `--server.port=${port}`], { cwd, env }), port);
  expect((await request(port, '/hello')).json).toStrictEqual({ message: 'Hello from Yugate' });
  expect((await request(port, '/nowhere')).status).toBe(404);
  expect((await request(port, '/yugate/status', { headers: { localKey } })).json.routesFile.state).toBe('loaded');
});

test('the demo prints a curl line that reaches both backends, and leaves nothing running', async () => {
  const port = await unusedPort();
  let demo;
  // Before the helper's own SIGKILL, which would leave the gateway behind.
  onCleanup(() => demo.stop('SIGTERM'));
  demo = launch(process.execPath, [join(ROOT, 'examples/demo.js')], { env: { PORT: port } });
  const url = await until(() => new URL(/curl (\S+)/.exec(demo.output())?.[1] ?? demo.output()), 90_000);
  expect(url.port).toBe(String(port));
  const replies = [await request(port, url.pathname), await request(port, url.pathname)];
  expect(replies.map(({ json }) => `${json.backend} ${json.url}`).sort()).toStrictEqual(['A /items', 'B /items']);
  expect(await demo.stop('SIGTERM')).toBe(0);
  await expect(request(port, '/hello')).rejects.toThrow(/ECONNREFUSED/);
});
