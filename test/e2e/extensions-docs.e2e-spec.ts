// Compiles the examples in docs/extensions.md as a user's project would: strictly, and against the published types.
import { cpSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { startWithExtensions } from '../support/extensions.js';
import { clientOf, launch, ROOT, tempFolder, untilServing } from '../support/gateway.js';
import { LOOPBACK, serve, startUpstream, until, unusedPort } from '../support/net.js';
import { addRoute } from '../support/routes.js';

const TSC = join(ROOT, 'node_modules/typescript/bin/tsc');

/** Each example begins with a comment that names its file. */
const examples = Array.from(
  readFileSync(join(ROOT, 'docs/extensions.md'), 'utf8').matchAll(/^```(?:ts|js)\n(.*?)^```/gms),
  ([, code]) => [/^\/\/ (\S+\.ts)\n/.exec(code)?.[1], code],
);

const compilerOptions = {
  strict: true,
  target: 'es2023',
  module: 'nodenext',
  types: ['node'],
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
  skipLibCheck: true,
  rootDir: '.',
};

async function tsc(cwd, ...args) {
  const { exited, output } = launch(process.execPath, [TSC, ...args], { cwd });
  return { code: await exited, output: output() };
}

describe('the examples in docs/extensions.md', () => {
  let project;
  let compiled;

  beforeAll(async () => {
    project = tempFolder({
      ...Object.fromEntries(examples.filter(([file]) => file)),
      'package.json': { type: 'module' },
      'tsconfig.json': { compilerOptions },
      'node_modules/yugate/package.json': readFileSync(join(ROOT, 'package.json')),
    });
    for (const name of readdirSync(join(ROOT, 'node_modules'))) {
      symlinkSync(join(ROOT, 'node_modules', name), join(project, 'node_modules', name));
    }
    // The quick build that the tests run on has no type declarations.
    const dist = join(project, 'node_modules/yugate/dist');
    cpSync(join(ROOT, 'dist'), dist, { recursive: true });
    await tsc(ROOT, '--noCheck', '--emitDeclarationOnly', '--outDir', dist);
    compiled = await tsc(project);
  });

  it('compile under strict TypeScript', () => {
    expect(examples.map(([file]) => file)).toStrictEqual([
      'ext-lib/tenant.ts',
      'ext-lib/line.ts',
      'ext-lib/helmet.ts',
      'src/region.ts',
      'src/app.module.ts',
      'src/main.ts',
      'src/gateway.module.ts',
    ]);
    expect(compiled).toStrictEqual({ code: 0, output: '' });
  });

  it('include a transport that reaches an upstream which speaks no HTTP', async () => {
    const upstream = await serve(createServer((socket) => socket.once('data', (line) => socket.end(`got ${line}`))));
    const gateway = await startWithExtensions({ 'line.ts': Object.fromEntries(examples)['ext-lib/line.ts'] });
    await addRoute(gateway, '/**', upstream, {}, { pluginName: 'line' });

    await gateway.http.get('/a?b').expect(200, 'got /a?b\n');
  });

  it('run as an application that keeps its own log, and drains on SIGTERM', async () => {
    const [upstream, port] = [await startUpstream(), await unusedPort()];
    const plugins = { tenant: { allow: ['acme'] }, helmet: {}, region: {}, audit: {} };
    const cwd = tempFolder({
      'application.yml': {
        server: { address: LOOPBACK, port },
        'shenyu.extPlugin.path': join(project, 'ext-lib'),
        yugate: { 'routes.file': 'routes.yml', 'drain.delayMs': 1000 },
        'shenyu.health.enabled': true,
      },
      'routes.yml': { routes: [{ path: '/**', upstreams: upstream.url, plugins }] },
    });
    const app = launch(process.execPath, [join(project, 'src/main.js')], { cwd });
    await untilServing(app, port);
    const { http } = clientOf(port);

    await http.get('/').expect(403);
    await http.get('/').set('X-Tenant', 'acme').expect(200, 'A').expect('X-Frame-Options', 'SAMEORIGIN');
    expect(upstream.seen[0].headers['x-region']).toBe('eu');

    app.child.kill('SIGTERM');
    await until(() => http.get('/actuator/health/readiness').expect(503));
    await app.exited;
    expect(app.output()).toMatch(/\[Audit\].*GET \/ from 127\.0\.0\.1/);
  });
});
