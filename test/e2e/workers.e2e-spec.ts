import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { availableCpus } from '#src/common/process/available-cpus.js';
import { logOf, TWO_WORKERS, workerPids } from '../support/edge.js';
import { startGateway, tempFolder, writeFiles } from '../support/gateway.js';
import { describeIf, HAS_TWO_CPUS, IS_LINUX, itIf } from '../support/jest/conditions.js';
import { startUpstream, until } from '../support/net.js';
import { addRoute } from '../support/routes.js';

const SLOW_START_MS = 90_000;

// Each test goes on from the workers and routes that the one before has left.
describeIf(HAS_TWO_CPUS)('two workers', () => {
  let a, b, breaker, gateway;

  const routesTo = ({ url }) => ({ routes: [{ path: '/file', upstreams: url }] });
  const pointAt = (upstream) =>
    addRoute(gateway, '/local', upstream, {}, { selector: { id: 'one' }, rule: { id: 'one' } });
  const started = () => logOf(gateway).filter(({ msg }) => msg === 'a worker is serving');
  const untilStarted = (count) => until(() => expect(started()).toHaveLength(count), SLOW_START_MS);

  /** Sends several requests at once, each on a connection of its own, so that both workers get some. */
  const expectAnswers = (path, text, count = 6) =>
    Promise.all(Array.from({ length: count }, () => gateway.http.get(path).expect(200, text)));

  beforeAll(async () => {
    [a, b] = [await startUpstream('A'), await startUpstream('B')];
    breaker = tempFolder({
      'break.cjs': `if (require('node:fs').existsSync(__dirname + '/broken')) process.exit(7);`,
    });
    gateway = await startGateway({
      settings: { ...TWO_WORKERS, 'shenyu.netty.http.accessLog': true, 'yugate.limits.workerStallMs': 6000 },
      routes: routesTo(a),
      nodeArgs: ['--require', join(breaker, 'break.cjs')],
    });
  });

  it('both serve, and the primary does not', async () => {
    const pids = await workerPids(gateway);
    expect(pids).toHaveLength(2);

    await expectAnswers('/file', 'A');

    const served = () => logOf(gateway).flatMap(({ path, pid }) => (path === '/file' ? pid : []));
    await until(() => expect(new Set(served())).toStrictEqual(new Set(pids)));
  });

  it('a write is in force on both before it is acknowledged', async () => {
    for (let i = 0; i < 20; i++) {
      const upstream = i % 2 ? a : b;
      await pointAt(upstream);
      await expectAnswers('/local', upstream.name, 4);
    }
  });

  it('a reload reaches both', async () => {
    writeFiles(gateway.dir, { 'routes.yml': routesTo(b) });

    await until(() => expectAnswers('/file', 'B'));
  });

  it('when both die, new connections wait for workers that have the current routes', async () => {
    writeFiles(gateway.dir, { 'application.yml': 'server: [broken' });
    for (const pid of await workerPids(gateway)) process.kill(pid, 'SIGKILL');
    await until(() => expect(gateway.output().match(/replacing a worker that ended: SIGKILL/g)).toHaveLength(2));

    await Promise.all([expectAnswers('/local', 'A'), expectAnswers('/file', 'B')]);
    await untilStarted(4);
  });

  it('a hung one is replaced, and the connection that it was offered is served by the other', async () => {
    const [hung] = await workerPids(gateway);
    process.kill(hung, 'SIGSTOP');

    await expectAnswers('/local', 'A');
    await until(() => expect(gateway.output()).toMatch(/replacing a worker that ended: it did not answer for 6000 ms/));

    await pointAt(b);
    await untilStarted(5);
    await expectAnswers('/local', 'B');
    expect(await workerPids(gateway)).not.toContain(hung);
  });

  it('a replacement that cannot start is tried again while the other serves', async () => {
    writeFiles(breaker, { broken: '' });
    process.kill((await workerPids(gateway))[0], 'SIGKILL');

    await until(() => expect(gateway.output().match(/ended: exit code 7/g).length).toBeGreaterThanOrEqual(2));
    await expectAnswers('/local', 'B');

    rmSync(join(breaker, 'broken'));
    await untilStarted(6);
  });

  it('none outlives a killed primary, not even a hung one', async () => {
    if (IS_LINUX) process.kill((await workerPids(gateway))[0], 'SIGSTOP');

    // The output closes only when every process that shares it has ended.
    let closed = false;
    void gateway.stop('SIGKILL').then(() => (closed = true));
    await until(() => expect(closed).toBe(true));
  });
});

describe('workerCount', () => {
  // With more CPUs this would start too many workers.
  itIf(availableCpus() <= 4)('is capped at the CPUs', async () => {
    const gateway = await startGateway({ settings: { 'shenyu.netty.http.workerCount': 6 } });

    expect(await workerPids(gateway)).toHaveLength(availableCpus());
  });

  it('of 1 makes the primary itself the worker', async () => {
    const gateway = await startGateway();

    expect(await workerPids(gateway)).toStrictEqual([gateway.pid]);
  });
});
