import http from 'node:http';
import { onCleanup } from '../support/cleanup.js';
import { head, startHoldingUpstream, under, untilClosed, workerPids } from '../support/edge.js';
import { startGateway } from '../support/gateway.js';
import { HAS_TWO_CPUS, itIf } from '../support/jest/conditions.js';
import { rawClient, until } from '../support/net.js';
import { addRoute } from '../support/routes.js';

const READINESS = '/actuator/health/readiness';

async function routed(workerCount, drain) {
  const upstream = await startHoldingUpstream();
  const settings = { 'shenyu.netty.http.workerCount': workerCount, ...under('yugate.drain', drain) };
  const gateway = await startGateway({ settings });
  await addRoute(gateway, '/**', upstream, { timeout: 120_000 });
  return { upstream, gateway };
}

describe.each([1, 2])('SIGTERM with workerCount %i', (workerCount) => {
  const itIfCpus = itIf(workerCount === 1 || HAS_TWO_CPUS);

  itIfCpus('fails readiness, serves through the delay, lets running requests finish and exits 0', async () => {
    const { upstream, gateway } = await routed(workerCount, { delayMs: 3000, timeoutMs: 120_000 });
    await gateway.http.get(READINESS).expect(200, { status: 'UP' });
    const running = gateway.answer('/hold');
    const idle = rawClient(gateway.port, head('GET /'));
    await upstream.untilHolding(1);
    await until(() => expect(idle.text).toMatch(/200 OK/));

    // As systemd does it: every process gets the signal.
    for (const pid of new Set([gateway.pid, ...(await workerPids(gateway))])) process.kill(pid, 'SIGTERM');
    await until(() => gateway.http.get(READINESS).expect(503));
    await gateway.http.get('/').set('connection', 'keep-alive').expect('connection', 'close').expect(200, 'A');
    await gateway.http.get('/actuator/health/liveness').expect(200);

    await untilClosed(idle);
    await expect(gateway.http.get('/')).rejects.toThrow(/ECONNREFUSED/);
    upstream.held[0].end('finished');
    expect(await running).toBe('finished');
    expect(await gateway.exited).toBe(0);
    expect(gateway.output()).not.toMatch(/"level":"error"/);
  });

  itIfCpus('closes what outlasts the deadline, and exits 0', async () => {
    const { upstream, gateway } = await routed(workerCount, { timeoutMs: 300 });
    const cut = gateway.http.get('/hold').catch((error) => error);
    await upstream.untilHolding(1);

    expect(await gateway.stop('SIGTERM')).toBe(0);
    expect(await cut).toMatchObject({ code: 'ECONNRESET' });
    expect(gateway.output()).toMatch(/outlasted the drain/);
  });

  itIfCpus('under load fails no request that was accepted', async () => {
    const { upstream, gateway } = await routed(workerCount, { delayMs: 0 });
    const agent = new http.Agent({ keepAlive: true });
    onCleanup(() => agent.destroy());
    let answered = 0;
    const client = async (agent) => {
      for (; ; answered++) expect(await gateway.answer('/', { agent, body: 'x' })).toBe('A');
    };
    const clients = Array.from({ length: 16 }, (_, i) => client(i % 2 ? agent : false).catch((error) => error));
    await until(() => expect(answered).toBeGreaterThan(200), 60_000);

    expect(await gateway.stop('SIGTERM')).toBe(0);

    const failures = (await Promise.all(clients)).filter(({ code }) => code !== 'ECONNREFUSED');
    expect(failures).toStrictEqual([]);
    expect(upstream.seen).toHaveLength(answered);
  });
});

describe("SIGTERM with Spring's keys", () => {
  it.each([
    {
      'server.shutdown': 'immediate',
      'spring.lifecycle.timeout-per-shutdown-phase': '1h',
      'yugate.drain.delayMs': undefined,
    },
    { 'server.shutdown': 'graceful', 'spring.lifecycle.timeout-per-shutdown-phase': '200ms' },
  ])('cuts a running request off under %j', async (settings) => {
    const upstream = await startHoldingUpstream();
    const gateway = await startGateway({ settings });
    await addRoute(gateway, '/**', upstream, { timeout: 120_000 });
    const cut = gateway.http.get('/hold').catch((error) => error);
    await upstream.untilHolding(1);

    gateway.child.kill('SIGTERM');

    // The default drain would outlast this wait.
    await until(() => expect(gateway.child.exitCode).toBe(0));
    expect(await cut).toMatchObject({ code: 'ECONNRESET' });
  });
});

describe('SIGINT', () => {
  it('skips the delay', async () => {
    const { gateway } = await routed(1, { delayMs: 3_600_000 });

    gateway.child.kill('SIGINT');

    await until(() => expect(gateway.child.exitCode).toBe(0));
  });
});
