// Types each command block of docs/tutorial.md into one shell, in a fresh checkout, and compares what it prints.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { onCleanup } from '../support/cleanup.js';
import { launch, ROOT, tempFolder } from '../support/gateway.js';
import { request, until } from '../support/net.js';
import { reservePort } from '../support/ports.js';
import { cloneCheckout, USER_ENV } from './support/checkout.js';
import { installDebianPackages } from './support/install.js';

const LIMIT_MS = 15 * 60_000;
const DONE = '[the block has ended]\n';

jest.setTimeout(LIMIT_MS);

/** Each `sh` block, with the `text` block that follows it directly. */
const stepsOf = (page) =>
  [...page.matchAll(/^```sh\n(.*?)^```\n(?:\n```text\n(.*?)^```)?/gms)].map(([, input, shown]) => ({ input, shown }));

/** Matches output that holds the shown lines, one after another. `…` is any text in a line, or alone any lines. */
function patternOf(shown) {
  const escape = (text) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  const lines = shown.trimEnd().split('\n');
  const patterns = lines.map((line) => (line === '…' ? '(?:.*\n)*' : `${escape(line).replaceAll('…', '.*')}\n`));
  return new RegExp(`^${patterns.join('')}`, 'm');
}

/** Starts bash, and gives a function that types a block and resolves with what it printed. */
function startShell(cwd, env) {
  // The shell leads a process group, so that its background jobs end with it.
  const { child, pid, output } = launch('bash', ['-O', 'expand_aliases'], { cwd, env, stdio: 'pipe', detached: true });
  onCleanup(() => process.kill(-pid, 'SIGKILL'));
  child.stdin.write('exec 2>&1\n');
  return async (input) => {
    const start = output().length;
    child.stdin.write(`${input}\nprintf %s '${DONE}'\n`);
    await until(() => assert.ok(output().includes(DONE, start), `it did not end: ${input}`), LIMIT_MS);
    return output().slice(start, output().indexOf(DONE, start));
  };
}

it('the tutorial prints what its page shows', async () => {
  installDebianPackages('curl');
  const ports = { 9195: await reservePort(), 8081: await reservePort(), 8082: await reservePort() };
  const page = readFileSync(join(ROOT, 'docs/tutorial.md'), 'utf8').replace(/\b(9195|808[12])\b/g, (at) => ports[at]);
  const steps = stepsOf(page);
  expect(steps.filter(({ shown }) => shown)).toHaveLength(page.match(/^```text$/gm).length);

  const type = startShell(await cloneCheckout(), {
    ...USER_ENV,
    SERVER_PORT: ports[9195],
    TMPDIR: tempFolder(),
    npm_config_audit: 'false',
    npm_config_prefer_offline: 'true',
  });
  const countLoads = async () => Number(await type('grep -c "Routes file loaded" gateway.log'));
  const untilAnswered = (port, path) => until(() => request(port, path), 90_000);

  // A reader pauses after each block. The test waits instead for what the block has set going.
  let loads = 0;
  for (const { input, shown } of steps) {
    const printed = await type(input);
    if (shown) expect(printed, input).toMatch(patternOf(shown));

    const [keyLine] = /export YUGATE_KEY=\w+/.exec(printed) ?? [];
    if (keyLine) await type(keyLine);
    if (input.includes('upstream_a=')) await Promise.all([8081, 8082].map((port) => untilAnswered(ports[port], '/')));
    if (input.includes('gateway=')) {
      const [, port, path] = /<http:\/\/127\.0\.0\.1:(\d+)(\S+)>/.exec(page);
      expect((await untilAnswered(port, path)).text).toContain('<title>Yugate console');
    }
    if (input.includes('kill $upstream_b')) {
      // The page says that the console now lists this upstream as failing.
      const overview = `curl -s -H "localKey: $YUGATE_KEY" http://127.0.0.1:${ports[9195]}/yugate/console/api/overview`;
      await until(async () => {
        const { problems } = JSON.parse(await type(overview));
        expect(JSON.stringify(problems)).toMatch(new RegExp(`(?=.*failing)(?=.*:${ports[8082]})`));
      });
    }
    if (/(>|mv \S+) routes\.yml/.test(input)) {
      loads++;
      await until(async () => expect(await countLoads()).toBeGreaterThanOrEqual(loads), 90_000);
    }
  }
});
