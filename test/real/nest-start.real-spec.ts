// Runs the real Nest CLI and npm on a copy of the source. The CLI needs `ps` to stop a program.
import { appendFileSync, cpSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { onCleanup } from '../support/cleanup.js';
import { clientOf, launch, ROOT, tempFolder, untilServing } from '../support/gateway.js';
import { LOOPBACK, until, unusedPort } from '../support/net.js';
import { installDebianPackages } from './support/install.js';

jest.setTimeout(300_000);

const NEST = join(ROOT, 'node_modules/.bin/nest');
const COMPILE_MS = 90_000;

/** No test waits this long, so a gateway that stops at all has skipped its delay. */
const LONG_DELAY_MS = 3_600_000;

async function startProject(command, args, delayMs) {
  const port = await unusedPort();
  const tsconfig = JSON.parse(readFileSync(join(ROOT, 'tsconfig.json'), 'utf8'));
  const cwd = tempFolder({
    'tsconfig.json': {
      ...tsconfig,
      compilerOptions: { ...tsconfig.compilerOptions, noCheck: true, declaration: false },
    },
    'config/application.yml': {
      server: { address: LOOPBACK, port },
      shenyu: { 'netty.http.workerCount': 1, 'health.enabled': true },
      'yugate.drain.delayMs': delayMs,
    },
  });
  for (const name of ['src', 'package.json', 'nest-cli.json'])
    cpSync(join(ROOT, name), join(cwd, name), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'));

  // The launcher gets a process group of its own, so that whatever a failed test leaves behind can be ended.
  const launcher = launch(command, args, { cwd, detached: true });
  onCleanup(() => {
    try {
      process.kill(-launcher.pid, 'SIGKILL');
    } catch {
      // The whole group has ended.
    }
  });
  await untilServing(launcher, port);
  const timesLogged = (message) => launcher.output().split(`"msg":"${message}`).length - 1;
  return { cwd, launcher, timesLogged, ...clientOf(port) };
}

describe('nest start', () => {
  beforeAll(() => installDebianPackages('procps'));

  it('brings the gateway back after each edit under --watch', async () => {
    const { cwd, http, launcher, timesLogged } = await startProject(NEST, ['start', '--watch'], LONG_DELAY_MS);

    for (const edits of [1, 2]) {
      appendFileSync(join(cwd, 'src/boot.ts'), `export const edit${edits} = true;\n`);
      await until(() => expect(timesLogged('listening on'), launcher.output()).toBe(edits + 1), COMPILE_MS);
      await http.get('/actuator/health/readiness').expect(200);
      await until(() => expect(timesLogged('stopped')).toBe(edits));
    }
  });

  it('leaves no gateway behind when the CLI is stopped', async () => {
    const { http, launcher, timesLogged } = await startProject(NEST, ['start'], LONG_DELAY_MS);

    launcher.child.kill('SIGTERM');

    await until(() => expect(timesLogged('stopped')).toBe(1));
    await expect(http.get('/')).rejects.toThrow(/ECONNREFUSED/);
  });

  it('drains in full, and leaves no gateway behind, when npm start gets SIGTERM', async () => {
    const { http, launcher, timesLogged } = await startProject('npm', ['start'], 3000);

    launcher.child.kill('SIGTERM');

    await until(() => http.get('/actuator/health/readiness').expect(503));
    expect(await launcher.exited).toBe(0);
    expect(timesLogged('stopped')).toBe(1);
    await expect(http.get('/')).rejects.toThrow(/ECONNREFUSED/);
  });
});
