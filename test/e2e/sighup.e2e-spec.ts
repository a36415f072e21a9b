import { readFileSync } from 'node:fs';
import { createAuthority } from '../support/certificates.js';
import { startHoldingUpstream } from '../support/edge.js';
import { simple } from '../support/extensions.js';
import { writeFiles } from '../support/gateway.js';
import { describeIf, HAS_TWO_CPUS, IS_LINUX } from '../support/jest/conditions.js';
import { startUpstream, until } from '../support/net.js';
import { launchTlsGateway, pairFiles, shownName } from '../support/tls-gateway.js';

const HOUR_MS = 3_600_000;
const authority = createAuthority();

/** The anchor has the file compiled by a child process, as a large one is. */
const routesTo = ({ url }) =>
  `routes:\n- { path: /**, upstreams: &to "${url}", plugins: { divide: { timeout: 90000 } } }`;

const filesOf = (version, upstream) => ({
  ...pairFiles('tls', authority.issue(version)),
  'routes.yml': routesTo(upstream),
  'ext-lib/version.js': simple('version', `'${version}'`),
});

const childrenOf = (pid) => readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean);

// Each test goes on with the gateway that the one before has left.
describeIf(IS_LINUX).each(HAS_TWO_CPUS ? [1, 2] : [1])('SIGHUP to the process group, with workerCount %d', (count) => {
  let gateway, holding, other;

  const hangUp = () => process.kill(-gateway.pid, 'SIGHUP');

  /** Signals each child that appears, before it can have a handler of its own, until `isDone` passes. */
  async function hangUpOnNewChildren(isDone, times) {
    const known = new Set();
    const ending = () => gateway.child.exitCode ?? gateway.child.signalCode;
    await until(() => {
      if (ending() !== null) return undefined;
      const fresh = childrenOf(gateway.pid).filter((pid) => !known.has(pid));
      for (const pid of fresh) known.add(pid);
      if (fresh.length > 0 && times-- > 0) hangUp();
      return isDone();
    }, 90_000);
    expect(ending(), gateway.output()).toBeNull();
  }

  beforeAll(async () => {
    [holding, other] = [await startHoldingUpstream(), await startUpstream('B')];
    gateway = await launchTlsGateway({
      settings: {
        'shenyu.netty.http.workerCount': count,
        'server.ssl': { certificate: 'tls.crt', certificatePrivateKey: 'tls.key' },
        'shenyu.extPlugin': { path: 'ext-lib', scheduleDelay: 3600 },
        'yugate.routes': { file: 'routes.yml', pollMs: HOUR_MS },
        'yugate.drain.timeoutMs': HOUR_MS,
      },
      files: filesOf('one', holding),
      detached: true,
    });
  });

  it('does not end the start, and is made up for after it', async () => {
    await hangUpOnNewChildren(() => expect(gateway.output()).toMatch(/listening on/), 3);

    await until(() => expect(gateway.logged('Routes file loaded')).toBeGreaterThan(1));
    await gateway.get('/version').expect(200, 'one');
    expect(gateway.output()).not.toMatch(/"level":"error"/);
  });

  it('reloads the certificate, the routes and the extensions, and ends no worker or request', async () => {
    const pids = async () => (await gateway.status()).workers.map(({ pid }) => pid);
    const before = await pids();
    const held = gateway.get('/hold').then(({ text }) => text);
    await holding.untilHolding(1);

    writeFiles(gateway.dir, filesOf('two', other));
    hangUp();

    await hangUpOnNewChildren(async () => {
      await gateway.get('/version').expect(200, 'two');
      await gateway.get('/').expect(200, 'B');
      expect(await shownName(gateway.port)).toBe('two');
    }, 2);
    holding.held.pop().end('late');
    expect(await held).toBe('late');
    expect(await pids()).toStrictEqual(before);
    expect(gateway.output()).not.toMatch(/"level":"error"/);
  });

  it('does not cut a drain short', async () => {
    writeFiles(gateway.dir, { 'routes.yml': routesTo(holding) });
    hangUp();
    await until(() => gateway.get('/').expect(200, 'A'));
    const held = gateway.get('/hold').then(({ text }) => text);
    await holding.untilHolding(1);
    gateway.child.kill('SIGTERM');
    await until(() => expect(gateway.output()).toMatch(/draining/));

    hangUp();

    await until(() => expect(gateway.output()).toMatch(/nothing is reloaded in a drain/));
    holding.held.pop().end('late');
    expect(await held).toBe('late');
    expect(await gateway.exited).toBe(0);
  });
});
