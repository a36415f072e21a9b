import assert from 'node:assert/strict';
import http from 'node:http';
import { describe, test } from 'node:test';
import { head, needsTwoCpus, startHoldingUpstream, under, untilClosed, workerPids } from '../support/edge.js';
import { startGateway } from '../support/gateway.js';
import { rawClient, until } from '../support/net.js';
import { addRoute } from '../support/routes.js';

const READINESS = '/actuator/health/readiness';

async function routed(t, workerCount, drain) {
  const upstream = await startHoldingUpstream(t);
  const settings = { 'shenyu.netty.http.workerCount': workerCount, ...under('yugate.drain', drain) };
  const gateway = await startGateway(t, { settings });
  await addRoute(gateway, '/**', upstream, { timeout: 120_000 });
  return { upstream, gateway };
}

for (const workerCount of [1, 2]) {
  describe(`SIGTERM with workerCount ${workerCount}`, workerCount > 1 ? needsTwoCpus : {}, () => {
    test('fails readiness, serves through the delay, lets running requests finish and exits 0', async (t) => {
      const { upstream, gateway } = await routed(t, workerCount, { delayMs: 3000, timeoutMs: 120_000 });
      assert.deepEqual((await gateway.send(READINESS)).json, { status: 'UP' });
      const running = gateway.answer('/hold');
      const idle = rawClient(t, gateway.port, head('GET /'));
      await upstream.untilHolding(1);
      await until(() => assert.match(idle.text, /200 OK/));

      // As systemd does it: every process gets the signal.
      for (const pid of new Set([gateway.pid, ...(await workerPids(gateway))])) process.kill(pid, 'SIGTERM');
      await until(async () => assert.equal((await gateway.send(READINESS)).status, 503));
      const during = await gateway.send('/', { headers: { connection: 'keep-alive' } });
      assert.deepEqual([during.text, during.headers.connection], ['A', 'close']);
      assert.equal((await gateway.send('/actuator/health/liveness')).status, 200);

      await untilClosed(idle);
      await assert.rejects(gateway.send('/'), { code: 'ECONNREFUSED' });
      upstream.held[0].end('finished');
      assert.equal(await running, 'finished');
      assert.equal(await gateway.exited, 0);
      assert.doesNotMatch(gateway.output(), /"level":"error"/);
    });

    test('closes what outlasts the deadline, and exits 0', async (t) => {
      const { upstream, gateway } = await routed(t, workerCount, { timeoutMs: 300 });
      const cut = assert.rejects(gateway.send('/hold'), { code: 'ECONNRESET' });
      await upstream.untilHolding(1);
      assert.equal(await gateway.stop('SIGTERM'), 0);
      await cut;
      assert.match(gateway.output(), /outlasted the drain/);
    });

    test('under load fails no request that was accepted', async (t) => {
      const { upstream, gateway } = await routed(t, workerCount, { delayMs: 0 });
      const agent = new http.Agent({ keepAlive: true });
      t.after(() => agent.destroy());
      let answered = 0;
      const client = async (agent) => {
        for (; ; answered++) assert.equal(await gateway.answer('/', { agent, body: 'x' }), 'A');
      };
      const clients = Array.from({ length: 16 }, (_, i) => client(i % 2 ? agent : false).catch((error) => error));
      await until(() => assert.ok(answered > 200), 60_000);
      assert.equal(await gateway.stop('SIGTERM'), 0);
      const failures = (await Promise.all(clients)).filter(({ code }) => code !== 'ECONNREFUSED');
      assert.deepEqual(failures, []);
      assert.equal(upstream.seen.length, answered);
    });
  });
}

test('SIGINT skips the delay', async (t) => {
  const { gateway } = await routed(t, 1, { delayMs: 3_600_000 });
  gateway.child.kill('SIGINT');
  await until(() => assert.equal(gateway.child.exitCode, 0));
});
