import assert, { AssertionError } from 'node:assert/strict';
import { createHash } from 'node:crypto';
import http from 'node:http';
import { setTimeout as delay } from 'node:timers/promises';
import { until } from '../../test/support/net.js';
import { CLIENTS } from './clients.js';

const CLIENT_COUNT = 24;
const HANG_MS = 30_000;
/** For so long after a kill, a client may still pick a connection of the dead worker. */
const KILL_SHADOW_MS = 500;
const KINDS = Object.entries(CLIENTS).flatMap(([kind, [weight]]) => Array(weight).fill(kind));

/** Gives `below(n)`: seeded whole numbers. */
function randomOf(seed) {
  let drawn = 0;
  return (limit) => createHash('md5').update(`${seed} ${drawn++}`).digest().readUInt32BE() % limit;
}

async function unlessHung(work) {
  let timer;
  const hung = new Promise((_, reject) => {
    timer = setTimeout(() => reject(new AssertionError({ message: `no end within ${HANG_MS} ms` })), HANG_MS);
  });
  await Promise.race([work, hung]).finally(() => clearTimeout(timer));
}

/** Runs every kind of client for `roundMs`, then waits for rest and settles the round's account. */
export async function runRound({ subject, backend, ledger, roundMs, kills, seed }) {
  const agent = new http.Agent({ keepAlive: true });
  const endMs = performance.now() + roundMs;
  let killedAtMs = Infinity;

  async function runOne(kind, client) {
    const startedMs = performance.now();
    let endedMs = Infinity;
    // The log entry is written a moment after the client has its answer, so the shadow falls on both sides.
    const mayBeLost = () => startedMs < killedAtMs + KILL_SHADOW_MS && endedMs > killedAtMs - KILL_SHADOW_MS;
    const work = CLIENTS[kind][1]({ ...client, newId: () => ledger.open(kind, mayBeLost) });
    const error = await unlessHung(work).catch((error) => error);
    endedMs = performance.now();
    if (!error) return ledger.count(kind, 'expected');
    if (!(error instanceof AssertionError) && endedMs > killedAtMs && mayBeLost())
      return ledger.count(kind, 'lost to a kill');
    ledger.count(kind, 'wrong');
    ledger.fault(`${kind}: ${error.message}`);
  }

  async function runClient(_, index) {
    const below = randomOf(`${seed} ${index}`);
    const client = { gateway: subject.gateway, backend, agent, below, name: `client${index}` };
    while (performance.now() < endMs) await runOne(KINDS[below(KINDS.length)], client);
  }

  async function kill() {
    await delay(roundMs / 3);
    killedAtMs = performance.now();
    subject.killWorker();
  }

  await Promise.all([...Array.from({ length: CLIENT_COUNT }, runClient), kills && kill()]);
  agent.destroy();
  await subject.untilAtRest();
  await until(() => assert.deepEqual(ledger.unlogged(), []), 3000).catch(() => {});
  ledger.closeRound();
}
