import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { availableCpus } from '#src/common/process/available-cpus.js';
import { logOf, needsTwoCpus, TWO_WORKERS, workerPids } from '../support/edge.js';
import { startGateway, tempFolder, writeFiles } from '../support/gateway.js';
import { startUpstream, until } from '../support/net.js';
import { addRoute } from '../support/routes.js';

const SLOW_START_MS = 90_000;
const answers = (gateway, path, count = 6) => Promise.all(Array.from({ length: count }, () => gateway.answer(path)));
const started = (gateway) => logOf(gateway).filter(({ msg }) => msg === 'a worker is serving');
const untilStarted = (gateway, count) => until(() => expect(started(gateway)).toHaveLength(count), SLOW_START_MS);

test('two workers', needsTwoCpus, async () => {
  const [a, b] = [await startUpstream('A'), await startUpstream('B')];
  const routesTo = ({ url }) => ({ routes: [{ path: '/file', upstreams: url }] });
  const breaker = tempFolder({
    'break.cjs': `if (require('node:fs').existsSync(__dirname + '/broken')) process.exit(7);`,
  });
  const gateway = await startGateway({
    settings: { ...TWO_WORKERS, 'shenyu.netty.http.accessLog': true, 'yugate.limits.workerStallMs': 6000 },
    routes: routesTo(a),
    nodeArgs: ['--require', join(breaker, 'break.cjs')],
  });
  const selector = { id: 'one' };
  const pointAt = (upstream) => addRoute(gateway, '/local', upstream, {}, { selector, rule: selector });

  await t.test('both serve, and the primary does not', async () => {
    const pids = await workerPids(gateway);
    expect(pids).toHaveLength(2);
    await answers(gateway, '/file');
    const served = () => logOf(gateway).flatMap(({ path, pid }) => (path === '/file' ? pid : []));
    await until(() => expect(new Set(served())).toStrictEqual(new Set(pids)));
  });

  await t.test('a write is in force on both before it is acknowledged', async () => {
    for (let i = 0; i < 20; i++) {
      const upstream = i % 2 ? a : b;
      await pointAt(upstream);
      expect(new Set(await answers(gateway, '/local', 4))).toStrictEqual(new Set(upstream.name));
    }
  });

  await t.test('a reload reaches both', async () => {
    writeFiles(gateway.dir, { 'routes.yml': routesTo(b) });
    await until(async () => expect(new Set(await answers(gateway, '/file'))).toStrictEqual(new Set('B')));
  });

  await t.test('when both die, new connections wait for workers that have the current routes', async () => {
    writeFiles(gateway.dir, { 'application.yml': 'server: [broken' });
    for (const pid of await workerPids(gateway)) process.kill(pid, 'SIGKILL');
    await until(() => expect(gateway.output().match(/replacing a worker that ended: SIGKILL/g)).toHaveLength(2));
    const [local, file] = await Promise.all([answers(gateway, '/local'), answers(gateway, '/file')]);
    expect([new Set(local), new Set(file)]).toStrictEqual([new Set('A'), new Set('B')]);
    await untilStarted(gateway, 4);
  });

  await t.test('a hung one is replaced, and the connection that it was offered is served by the other', async () => {
    const [hung] = await workerPids(gateway);
    process.kill(hung, 'SIGSTOP');
    expect(new Set(await answers(gateway, '/local'))).toStrictEqual(new Set('A'));
    await until(() => expect(gateway.output()).toMatch(/replacing a worker that ended: it did not answer for 6000 ms/));
    await pointAt(b);
    await untilStarted(gateway, 5);
    expect(new Set(await answers(gateway, '/local'))).toStrictEqual(new Set('B'));
    expect(await workerPids(gateway)).not.toContain(hung);
  });

  await t.test('a replacement that cannot start is tried again while the other serves', async () => {
    writeFiles(breaker, { broken: '' });
    process.kill((await workerPids(gateway))[0], 'SIGKILL');
    await until(() => expect(gateway.output().match(/ended: exit code 7/g).length).toBeGreaterThanOrEqual(2));
    expect(new Set(await answers(gateway, '/local'))).toStrictEqual(new Set('B'));
    rmSync(join(breaker, 'broken'));
    await untilStarted(gateway, 6);
  });

  await t.test('none outlives a killed primary, not even a hung one', async () => {
    if (process.platform === 'linux') process.kill((await workerPids(gateway))[0], 'SIGSTOP');
    // The output closes only when every process that shares it has ended.
    let closed = false;
    void gateway.stop('SIGKILL').then(() => (closed = true));
    await until(() => expect(closed).toBeTruthy());
  });
});

test('workerCount is capped at the CPUs', { skip: availableCpus() > 4 && 'it would start too many' }, async () => {
  const gateway = await startGateway({ settings: { 'shenyu.netty.http.workerCount': 6 } });
  expect(await workerPids(gateway)).toHaveLength(availableCpus());
});

test('one worker is the primary itself', async () => {
  const gateway = await startGateway();
  expect(await workerPids(gateway)).toStrictEqual([gateway.pid]);
});
