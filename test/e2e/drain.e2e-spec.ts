import http from 'node:http';
import { onCleanup } from '../support/cleanup.js';
import { head, needsTwoCpus, startHoldingUpstream, under, untilClosed, workerPids } from '../support/edge.js';
import { startGateway } from '../support/gateway.js';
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

for (const workerCount of [1, 2]) {
  describe(`SIGTERM with workerCount ${workerCount}`, workerCount > 1 ? needsTwoCpus : {}, () => {
    test('fails readiness, serves through the delay, lets running requests finish and exits 0', async () => {
      const { upstream, gateway } = await routed(workerCount, { delayMs: 3000, timeoutMs: 120_000 });
      expect((await gateway.send(READINESS)).json).toStrictEqual({ status: 'UP' });
      const running = gateway.answer('/hold');
      const idle = rawClient(gateway.port, head('GET /'));
      await upstream.untilHolding(1);
      await until(() => expect(idle.text).toMatch(/200 OK/));

      // As systemd does it: every process gets the signal.
      for (const pid of new Set([gateway.pid, ...(await workerPids(gateway))])) process.kill(pid, 'SIGTERM');
      await until(async () => expect((await gateway.send(READINESS)).status).toBe(503));
      const during = await gateway.send('/', { headers: { connection: 'keep-alive' } });
      expect([during.text, during.headers.connection]).toStrictEqual(['A', 'close']);
      expect((await gateway.send('/actuator/health/liveness')).status).toBe(200);

      await untilClosed(idle);
      await expect(gateway.send('/')).rejects.toMatchObject({ code: 'ECONNREFUSED' });
      upstream.held[0].end('finished');
      expect(await running).toBe('finished');
      expect(await gateway.exited).toBe(0);
      expect(gateway.output()).not.toMatch(/"level":"error"/);
    });

    test('closes what outlasts the deadline, and exits 0', async () => {
      const { upstream, gateway } = await routed(workerCount, { timeoutMs: 300 });
      const cut = expect(gateway.send('/hold')).rejects.toMatchObject({ code: 'ECONNRESET' });
      await upstream.untilHolding(1);
      expect(await gateway.stop('SIGTERM')).toBe(0);
      await cut;
      expect(gateway.output()).toMatch(/outlasted the drain/);
    });

    test('under load fails no request that was accepted', async () => {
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
}

test('SIGINT skips the delay', async () => {
  const { gateway } = await routed(1, { delayMs: 3_600_000 });
  gateway.child.kill('SIGINT');
  await until(() => expect(gateway.child.exitCode).toBe(0));
});
