import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { onCleanup } from '../support/cleanup.js';
import { clientOf, launch, MAIN, ROOT, runCommand, tempFolder, untilServing } from '../support/gateway.js';
import { LOOPBACK, until, unusedPort } from '../support/net.js';

const inFolder = (files, ...args) => runCommand(args, { cwd: tempFolder(files) });

describe('the yugate command', () => {
  it('prints its version', async () => {
    const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
    expect(await runCommand(['--version'])).toStrictEqual({ code: 0, output: `${version}\n` });
  });

  it('lists every command in its help', async () => {
    const { code, output } = await runCommand(['--help']);
    expect(code).toBe(0);
    for (const name of ['start', 'validate', 'explain', 'export', 'init']) {
      expect(output).toMatch(new RegExp(`^  ${name} `, 'm'));
    }
  });

  describe('answers a mistake with one line and exit 1', () => {
    it.each([
      ['a misspelt command', ['valdate'], /^error: unknown command "valdate"; the nearest is "validate"\n$/],
      ['a file without --config', ['app.yml'], /^error: .*give a file with --config\n$/],
      ['a folder with no config', [], /^error: there is no config\/application.yml .*"yugate init"\n$/],
      ['a missing file', ['validate', '--config', 'gone.yml'], /^error: .*gone.yml: there is no such file\n$/],
    ])('%s', async (_, args, line) => {
      expect(await inFolder({}, ...args)).toStrictEqual({ code: 1, output: expect.stringMatching(line) });
    });

    it('a gateway that is not there', async () => {
      const result = await inFolder({}, 'export', '--key', 'k', '--url', `${LOOPBACK}:${await unusedPort()}`);
      expect(result).toStrictEqual({
        code: 1,
        output: expect.stringMatching(/^error: cannot reach .*ECONNREFUSED\n$/),
      });
    });
  });

  it.each(['start', 'validate'])('%s names all wrong values at once, with no stack trace', async (command) => {
    const text =
      'server: { address: 127.0.0.1, port: 70000 }\nshenyu:\n  httpclient:\n    strategy: nety\n  cros.enabled: true\n';
    const flags = ['--shenyu.file.enabled=maybe', '--shenyu.netty.http.sni.enabled=true'];
    const { code, output } = await inFolder({ 'application.yml': text }, command, ...flags);
    expect(code).toBe(1);
    expect(output.replace(/\/\S*\//g, '').split('\n')).toStrictEqual([
      'warning: application.yml:5: unknown key shenyu.cros.enabled; the nearest known key is shenyu.cross.enabled',
      'error: application.yml:1: server.port must be a whole number from 0 to 65535, not 70000',
      'error: application.yml:4: shenyu.httpclient.strategy must be one of webClient, netty, not "nety"',
      'error: command line: shenyu.netty.http.sni.mod: must be manual',
      'error: command line: shenyu.file.enabled must be true or false, not "maybe"',
      '',
    ]);
  });

  describe('validate', () => {
    const config = 'yugate.routes.file: routes.yml\nshenyu.netty.http.selectCount: 2\n';
    const validate = (routes) => inFolder({ 'application.yml': config, 'routes.yml': routes }, 'validate');

    it('reports keys with no effect, slow regexes and routes that can never win', async () => {
      const { code, output } = await validate(`routes:
      - { name: first, path: /a/**, upstreams: 127.0.0.1:1 }
      - { name: second, path: /a/**, upstreams: 127.0.0.1:2 }
      - { path: /b/**, upstreams: 127.0.0.1:1, conditions: [{ paramType: uri, operator: regex, paramValue: "/b/(?!x).*" }] }`);
      expect(code, output).toBe(0);
      expect(output).toMatch(/^warning: .*application.yml:2: shenyu.netty.http.selectCount has no effect: \w/m);
      expect(output).toMatch(/^warning: .*routes.yml:3: routes\[1\]: it can never win for divide, as "first"/m);
      expect(output).toMatch(/^warning: .*routes.yml:4: routes\[2\]: .*regex beyond RE2/m);
      expect(output).toMatch(/routes.yml is valid: 3 selectors, 3 rules$/m);
    });

    it('fails on a bad routes file', async () => {
      const { code, output } = await validate('routes:\n- path: /a');
      expect(code).toBe(1);
      expect(output).toMatch(/^error: .*routes.yml:2: routes\[0\] needs upstreams or plugins$/m);
    });
  });

  describe('init', () => {
    let cwd, localKey, written;

    const readConfig = () => readFileSync(join(cwd, 'application.yml'), 'utf8');

    beforeAll(async () => {
      cwd = tempFolder();
      const { output } = await runCommand(['init'], { cwd });
      [, localKey] = /YUGATE_KEY=(\w+)/.exec(output);
      written = readConfig();
    });

    it('keeps the key out of the config, and names a schema that exists', () => {
      expect(written).not.toContain(localKey);
      expect(existsSync(join(cwd, /\$schema=(.*)/.exec(written)[1]))).toBe(true);
    });

    it('overwrites nothing', async () => {
      expect((await runCommand(['init'], { cwd })).code).toBe(1);
      expect(readConfig()).toBe(written);
    });

    it('writes files that validate cleanly', async () => {
      expect((await runCommand(['validate'], { cwd })).output).toMatch(/^.* is valid\n.* is valid: .*\n$/);
    });

    it('writes files that serve', async () => {
      const port = await unusedPort();
      const env = { SERVER_ADDRESS: LOOPBACK, SHENYU_NETTY_HTTP_WORKERCOUNT: '1' };
      await untilServing(launch(process.execPath, [MAIN, `--server.port=${port}`], { cwd, env }), port);

      const { http } = clientOf(port);
      await http.get('/hello').expect(200, { message: 'Hello from Yugate' });
      await http.get('/nowhere').expect(404);
      const { body } = await http.get('/yugate/status').set('localKey', localKey).expect(200);
      expect(body.routesFile.state).toBe('loaded');
    });
  });
});

describe('the demo', () => {
  it('prints a curl line that reaches both backends, and leaves nothing running', async () => {
    const port = await unusedPort();
    const demo = launch(process.execPath, [join(ROOT, 'examples/demo.js')], { env: { PORT: port } });
    // This runs before the SIGKILL of `launch`, which would leave the demo's gateway behind.
    onCleanup(() => demo.stop('SIGTERM'));
    await until(() => expect(demo.output()).toMatch(/curl \S+\n/), 90_000);
    const url = new URL(/curl (\S+)/.exec(demo.output())[1]);
    expect(url.port).toBe(String(port));

    const { http } = clientOf(port);
    const replies = [await http.get(url.pathname).expect(200), await http.get(url.pathname).expect(200)];
    expect(replies.map(({ body }) => `${body.backend} ${body.url}`).sort()).toStrictEqual(['A /items', 'B /items']);

    expect(await demo.stop('SIGTERM')).toBe(0);
    await expect(http.get('/hello')).rejects.toThrow(/ECONNREFUSED/);
  });
});
