// The log's output stalls, fills up or goes away while the gateway serves.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, constants, openSync, readFileSync, truncateSync } from 'node:fs';
import { Socket } from 'node:net';
import { join } from 'node:path';
import { onCleanup } from '../support/cleanup.js';
import { pluginText } from '../support/extensions.js';
import { clientOf, launch, MAIN, tempFolder, untilServing } from '../support/gateway.js';
import { describeIf, HAS_TWO_CPUS, IS_LINUX } from '../support/jest/conditions.js';
import { parseMetrics } from '../support/metrics.js';
import { LOOPBACK, until } from '../support/net.js';
import { reservePort } from '../support/ports.js';

/** Each line is longer than a pipe writes in one piece. A hundred make a megabyte. */
const CHATTY = `let log;
export default ${pluginText(
  'chatty',
  `global: true,
  setup(context) { log = context.log; },
  onRequest(x) {
    for (let i = 0; i < Number(x.queryParam('lines')); i++) log.info('chatter', { filler: 'x'.repeat(10000) });
    if (x.path === '/print') process.stdout.write('{}\\n');
    if (x.path === '/crash') x.onEnd(() => setImmediate(() => { throw new Error('last words'); }));
    return { status: 200, body: 'served' };
  }`,
)};`;

/** `shell` runs first, in the gateway's own process. Standard error shares the output, as it does under systemd. */
async function startLoggingTo(output, workerCount, shell = ':') {
  const [port, metricsPort] = [await reservePort(), await reservePort()];
  const config = {
    server: { address: LOOPBACK, port },
    shenyu: {
      netty: { http: { workerCount, accessLog: true } },
      extPlugin: { path: 'ext-lib' },
      metrics: { enabled: true, host: LOOPBACK, port: metricsPort },
    },
    yugate: { drain: { delayMs: 0 } },
  };
  const cwd = tempFolder({ 'application.yml': config, 'ext-lib/chatty.js': CHATTY });
  const args = ['-c', `${shell}; exec "$@" 2>&1`, 'sh', process.execPath, MAIN, '--config', 'application.yml'];
  const program = launch('sh', args, { cwd, stdio: ['ignore', output, 'ignore'] });
  const ended = once(program.child, 'exit').then(([code, signal]) => code ?? signal);
  await untilServing(program, port, '/');
  const get = (path) => clientOf(port).http.get(path).expect(200, 'served');
  const chatter = (megabytes) => Promise.all(Array.from({ length: megabytes }, () => get('/?lines=100')));
  async function dropped() {
    const { text } = await clientOf(metricsPort).http.get('/metrics');
    return parseMetrics(text).sum('yugate_log_lines_dropped_total');
  }
  return { ...program, ended, get, chatter, dropped };
}

/** Parses every whole line, so a torn one fails the test. */
const entriesOf = (text) =>
  text
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));

/** A named pipe whose first reader reads nothing until `read()`. */
function namedPipe() {
  const path = join(tempFolder(), 'log');
  execFileSync('mkfifo', [path]);
  const openReader = () => openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  const idleReader = openReader();
  const writer = openSync(path, 'w');
  onCleanup(() => closeSync(writer));
  let text = '';
  function read(fd = idleReader) {
    const socket = new Socket({ fd, writable: false }).on('data', (chunk) => (text += chunk));
    onCleanup(() => socket.destroy());
  }
  return { writer, read, openReader, leave: () => closeSync(idleReader), entries: () => entriesOf(text) };
}

const counted = (entries, message) => entries.filter(({ msg }) => msg === message).length;

for (const workerCount of HAS_TWO_CPUS ? [1, 2] : [1]) {
  describeIf(IS_LINUX)(`the log of ${workerCount} worker(s)`, () => {
    it('outlasts a stalled pipe, and every line is either written whole or counted', async () => {
      const pipe = namedPipe();
      const gateway = await startLoggingTo(pipe.writer, workerCount);

      await gateway.chatter(8);
      await until(async () => expect(await gateway.dropped()).toBeGreaterThan(0));
      pipe.read();

      // Eight requests wrote a hundred lines each. Each of them, and the first one, also has an access line.
      await until(async () => {
        const written = counted(pipe.entries(), 'chatter') + counted(pipe.entries(), 'access');
        expect(written + (await gateway.dropped())).toBe(809);
      });
      await gateway.get('/later');
      await until(() => expect(pipe.entries().at(-1).path).toBe('/later'));
    });

    it('outlasts a reader that leaves, and gives the next one what has waited', async () => {
      const pipe = namedPipe();
      const gateway = await startLoggingTo(pipe.writer, workerCount);
      pipe.leave();

      await gateway.get('/print');
      await gateway.get('/unread');
      pipe.read(pipe.openReader());

      await until(() => expect(pipe.entries().map(({ path }) => path)).toContain('/unread'));
    });

    it('outlasts a file that cannot grow, and goes on when it can', async () => {
      const file = join(tempFolder(), 'log');
      const fd = openSync(file, 'a');
      onCleanup(() => closeSync(fd));
      const gateway = await startLoggingTo(fd, workerCount, 'ulimit -f 1200');

      await gateway.chatter(2);
      await gateway.get('/print');
      await gateway.get('/last');

      let text = '';
      await until(() => {
        text = readFileSync(file, 'utf8');
        if (text.length >= 1200 * 512) truncateSync(file);
        expect(text).toContain('"path":"/last"');
      });
      expect(await gateway.dropped()).toBe(0);
    });

    it('writes what waits before a normal exit', async () => {
      const gateway = await startLoggingTo('pipe', workerCount);
      gateway.child.stdout.pause();
      await gateway.chatter(2);

      gateway.child.kill('SIGTERM');
      await until(() => expect(gateway.get('/')).rejects.toThrow());
      gateway.child.stdout.resume();

      expect(await gateway.exited).toBe(0);
      const entries = entriesOf(gateway.output());
      expect([counted(entries, 'chatter'), entries.at(-1).msg]).toStrictEqual([200, 'stopped']);
    });

    it('writes what waits before a crash', async () => {
      const gateway = await startLoggingTo('pipe', workerCount);
      gateway.child.stdout.pause();

      await gateway.get('/crash?lines=300').catch(() => {});
      gateway.child.stdout.resume();

      await until(() => expect(gateway.output()).toContain('last words'));
      expect(counted(entriesOf(gateway.output()), 'chatter')).toBe(300);
    });

    it('exits although its socket is never read', async () => {
      const gateway = await startLoggingTo('pipe', workerCount);
      gateway.child.stdout.pause();
      await gateway.chatter(2);

      gateway.child.kill('SIGTERM');

      expect(await gateway.ended).toBe(0);
    });
  });
}
