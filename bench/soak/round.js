import assert, { AssertionError } from 'node:assert/strict';
import { createHash } from 'node:crypto';
import http from 'node:http';
import { setTimeout as delay } from 'node:timers/promises';
import { until } from '../../test/support/net.js';
import { HTTP1_CLIENTS } from './clients.js';
import { HTTP2_CLIENTS } from './http2-clients.js';
import { Sessions } from './sessions.js';
import { erringSource } from './troubles.js';

const CLIENT_COUNT = 24;
const HANG_MS = 30_000;
/** A request is logged a moment after its client has the answer, and a kill can fall in between. */
const LOG_LAG_MS = 1000;
const CLIENTS = { ...HTTP1_CLIENTS, ...HTTP2_CLIENTS };
const NAMES = Object.keys(CLIENTS);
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

/**
 * Runs every kind of client for `roundMs` beside a source that errs and another `trouble`, if any. Then it waits for
 * rest and settles the round's account. Gives what the troubles report.
 */
export async function runRound({ subject, backend, source, ledger, roundMs, kills, trouble, seed }) {
  const newPools = () => ({ agent: new http.Agent({ keepAlive: true }), sessions: new Sessions(subject.gateway.port) });
  const pools = [newPools()];
  const endMs = performance.now() + roundMs;
  const conditions = { budgetIsFull: false };
  let killedAtMs = Infinity;
  /** From then on, no client can pick a connection of the dead worker. */
  let goneAtMs = Infinity;

  async function runOne(kind, client, act = CLIENTS[kind][1]) {
    const startedMs = performance.now();
    let endedMs = Infinity;
    const mayBeLost = () => startedMs < goneAtMs && endedMs > killedAtMs - LOG_LAG_MS;
    const work = act({ ...client, ...pools.at(-1), newId: () => ledger.open(kind, mayBeLost) });
    const error = await unlessHung(work).catch((error) => error);
    endedMs = performance.now();
    if (!error) return ledger.count(kind, 'expected');
    if (!(error instanceof AssertionError) && endedMs > killedAtMs && mayBeLost())
      return ledger.count(kind, 'lost to a kill');
    ledger.count(kind, 'wrong');
    ledger.fault(`${kind}: ${error.message}`);
  }

  const clientOf = (index) => ({
    gateway: subject.gateway,
    backend,
    conditions,
    below: randomOf(`${seed} ${index}`),
    name: `client${index}`,
  });

  async function runClient(_, index) {
    const client = clientOf(index);
    // Every kind runs in every round, however slow the machine.
    for (const kind of NAMES.filter((_, i) => i % CLIENT_COUNT === index)) await runOne(kind, client);
    while (performance.now() < endMs) await runOne(KINDS[client.below(KINDS.length)], client);
  }

  async function kill() {
    await delay(roundMs / 3);
    killedAtMs = performance.now();
    await subject.killWorker();
    // A slow reader can finish from the kernel's buffer, and put a connection of the dead worker back in its pool.
    pools.push(newPools());
    goneAtMs = performance.now();
  }

  const extra = clientOf(CLIENT_COUNT);
  const scene = { subject, source, ledger, conditions, run: (kind, act) => runOne(kind, extra, act) };
  const clients = Promise.all([erringSource(scene), ...Array.from({ length: CLIENT_COUNT }, runClient)]);
  const untilClientsEnd = () => clients;
  async function untilAtRest() {
    await clients;
    for (const pool of pools.flatMap(Object.values)) pool.destroy();
    await subject.untilAtRest();
  }
  const [[sourceReport], report] = await Promise.all([
    clients,
    trouble?.({ ...scene, untilClientsEnd, untilAtRest }),
    kills && kill(),
  ]);
  await untilAtRest();
  await until(() => assert.deepEqual(ledger.unlogged(), []), 3000).catch(() => {});
  ledger.closeRound();
  return [sourceReport, ...(report ? [report] : [])];
}
