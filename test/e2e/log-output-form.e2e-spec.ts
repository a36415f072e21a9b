// Which entries are written, and in what form.
import { startGateway, runCommand } from '../support/gateway.js';
import { HAS_TWO_CPUS } from '../support/jest/conditions.js';
import { until } from '../support/net.js';

const WORKERS = { 'shenyu.netty.http': { accessLog: true }, 'shenyu.netty.http.workerCount': HAS_TWO_CPUS ? 2 : 1 };
/** Node has no way to open a pseudo-terminal, so the primary is only told that it has one. Its workers inherit no flag. */
const AS_TERMINAL = ['--import', 'data:text/javascript,if (!process.send) process.stdout.isTTY = true'];
const NO_WISHES = { FORCE_COLOR: '', NO_COLOR: '', TERM: 'xterm' };

async function accessLine({ settings, env, nodeArgs }) {
  const gateway = await startGateway({
    settings: { ...WORKERS, ...settings },
    env: { ...NO_WISHES, ...env },
    nodeArgs,
  });
  await gateway.http.get('/seen');
  const find = () =>
    gateway
      .output()
      .split('\n')
      .find((line) => line.includes('/seen'));
  await until(() => expect(find()).toBeDefined());
  return find();
}

describe("the log's form", () => {
  it("is short and coloured in a terminal, a worker's lines too", async () => {
    const line = await accessLine({ nodeArgs: AS_TERMINAL });
    expect(line.replaceAll('\x1b', 'ESC')).toMatch(/^ESC\[2m\d\d:\d\d:\d\dESC\[0m ESC\[32mINFO .* path=\/seen /);
  });

  it('stays JSON elsewhere, whatever FORCE_COLOR says', async () => {
    expect(JSON.parse(await accessLine({ env: { FORCE_COLOR: '1' } }))).toMatchObject({ level: 'info', path: '/seen' });
  });

  it('is plain text with the whole time where text is asked for', async () => {
    const line = await accessLine({ settings: { 'yugate.log.format': 'text' } });
    expect(line).toMatch(/^\d{4}-\S+Z INFO {2}access .* path="\/seen" /);
  });
});

describe('logging.level.root: off', () => {
  it('silences every process, but a failure to start is still told', async () => {
    const gateway = await startGateway({
      settings: { 'logging.level.root': 'off', 'shenyu.netty.http.workerCount': HAS_TWO_CPUS ? 2 : 1 },
    });
    const second = await runCommand(['--config', gateway.configFile]);
    expect(second).toStrictEqual({ code: 1, output: expect.stringMatching(new RegExp(`^error: .*${gateway.port}`)) });
    expect(gateway.output()).toBe('');
  });
});
