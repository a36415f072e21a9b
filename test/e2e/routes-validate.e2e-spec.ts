// The flags of `yugate validate`, and the same warnings in a running gateway.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { pluginText, simple, startWithExtensions } from '../support/extensions.js';
import { ROOT, runCommand, startGateway, tempFolder, writeFiles } from '../support/gateway.js';
import { until } from '../support/net.js';

const CONFIG = 'yugate.routes.file: routes.yml\nshenyu.extPlugin.path: ext-lib\n';
const mocked = (path, plugins = '') =>
  `  - { path: "${path}", plugins: { mock: { httpStatusCode: 200, responseContent: '{}' }, ${plugins} } }\n`;

async function validate(files, ...flags) {
  const cwd = tempFolder({ 'application.yml': CONFIG, 'routes.yml': 'routes: []', ...files });
  const { code, output } = await runCommand(['validate', ...flags], { cwd });
  return { cwd, code, lines: output.replaceAll(`${cwd}/`, '').trimEnd().split('\n') };
}

describe('validate --strict', () => {
  it.each([
    ['a slip in the routes', { 'routes.yml': `routes:\n${mocked('/users/:id')}` }, /^warning: routes.yml:2: .*\{id\}/],
    ['a warning about the config', { 'application.yml': 'shenyu.cros.enabled: true' }, /^warning: application.yml:1/],
  ])('fails on %s', async (_title, files, warning) => {
    expect(await validate(files, '--strict')).toMatchObject({
      code: 1,
      lines: [expect.stringMatching(warning), 'error: there are warnings, and --strict allows none'],
    });
  });

  it.each([['config/application.yml'], ['examples/plugins/application.yml', '--extensions']])(
    'passes %s',
    async (file, ...flags) => {
      const { code, output } = await runCommand(['validate', '--strict', '--config', join(ROOT, file), ...flags]);
      expect(code, output).toBe(0);
    },
  );
});

describe('validate and extensions', () => {
  const tenant = `import { writeFileSync } from 'node:fs';
    writeFileSync('ran', '');
    setInterval(() => {}, 1000);
    export default ${pluginText(
      'tenant',
      `fields: { rule: { allow: { kind: 'list', item: { kind: 'text' }, about: '' }, spin: { kind: 'flag', about: '' } } },
      setup() { writeFileSync('set-up', ''); },
      compileRule(handle) {
        while (handle.flag('spin', false));
        if (handle.texts('allow').includes('root')) throw new Error('root is reserved');
      },
      onRequest() {}`,
    )};`;
  const files = { 'ext-lib/tenant.js': tenant, 'routes.yml': `routes:\n${mocked('/a', 'tenant: { alow: [a] }')}` };
  const ran = (cwd) => ['ran', 'set-up'].filter((name) => existsSync(join(cwd, name)));

  it('without --extensions, runs none of their code, and says that it does not know their names', async () => {
    const { cwd, code, lines } = await validate(files);
    expect([code, ran(cwd)]).toStrictEqual([0, []]);
    expect(lines[0]).toMatch(/^warning: routes.yml:2: routes\[0\].plugins.tenant: .* get 503.*--extensions$/);
  });

  it('with it, checks their fields, runs no setup, and ends although one left a timer', async () => {
    const { cwd, code, lines } = await validate(files, '--extensions');
    expect([code, ran(cwd)]).toStrictEqual([0, ['ran']]);
    expect(lines).toStrictEqual([
      'warning: routes.yml:2: routes[0].plugins.tenant.alow is not a field of tenant; did you mean allow?',
      'application.yml is valid',
      'ext-lib: 1 extension loaded',
      'routes.yml is valid: 2 selectors, 2 rules',
    ]);
  });

  it('names each broken extension, and each handle that a compile hook refuses', async () => {
    const { code, lines } = await validate(
      {
        'application.yml': `${CONFIG}yugate.plugins.ignore: spare\nyugate.extensions.loadTimeoutMs: 1500`,
        'routes.yml': `routes:\n${mocked('/a', 'tenant: { allow: [root] }')}${mocked('/b', 'tenant: { spin: true }')}`,
        'ext-lib/tenant.js': tenant,
        'ext-lib/bad-fields.js': simple('odd', 1, { rest: 'fields: { rule: { a: {} } }' }),
        'ext-lib/old.jar': '',
        'ext-lib/spare.js': 'throw new Error("not today");',
        'ext-lib/syntax.js': '\nexport default {{',
        'ext-lib/twin.js': simple('tenant', 1),
      },
      '--extensions',
    );
    expect(code).toBe(1);
    expect(lines).toStrictEqual([
      expect.stringMatching(
        /^warning: ext-lib\/bad-fields.js: its handles are not checked, because fields.rule.a.kind/,
      ),
      'warning: ext-lib/old.jar: the extension does not load: a Java jar cannot run in Yugate',
      'warning: ext-lib/spare.js: the extension does not load: not today',
      expect.stringMatching(/^error: ext-lib\/syntax.js: the extension does not load: syntax.js:2: /),
      'error: ext-lib/twin.js: the extension does not load: tenant.js already has the name tenant',
      'error: routes.yml:2: routes[0].plugins.tenant: root is reserved',
      'error: routes.yml:3: routes[1].plugins.tenant: its compileRule did not finish within 1500 ms',
    ]);
  });
});

describe('a gateway', () => {
  it('serves a file with slips, and logs them at start-up and at a reload', async () => {
    const routes = `routes:\n${mocked('/a')}${mocked('/users/:id')}`;
    const gateway = await startGateway({ routes, settings: { 'yugate.routes.pollMs': 20 } });
    await gateway.http.get('/a').expect(200);
    await until(() => expect(gateway.output()).toMatch(/routes.yml:3: routes\[1\].path has :id/));

    writeFiles(gateway.dir, { 'routes.yml': routes + mocked('/b', 'request: { setHeaders: {} }') });
    await until(() => expect(gateway.output()).toMatch(/routes.yml:4: routes\[2\].plugins.request.setHeaders is not/));
    await until(() => gateway.http.get('/b').expect(200));
  });

  it('runs an extension that has a member called fields for its own use', async () => {
    const gateway = await startWithExtensions({ 'own.js': simple('own', 'this.fields', { rest: "fields: ['a']" }) });
    expect((await gateway.http.get('/own').expect(200)).text).toBe('a');
  });
});
