// What goes wrong around the gateway during a round. Each trouble fails unless the gateway shows that it happened.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { until } from '../../test/support/net.js';
import { digestOf } from './backend.js';
import { begin, get, jsonOf, JSON_TYPE, NO_ROOM, post } from './clients.js';
import { BUFFERED_BYTES, PATIENCE_MS } from './subject.js';

/** Makes a line of the access log about as long as a request line may be. */
const PADDING = 3500;
const LONG_LINES_AT_ONCE = 16;
const LONG_LINES_IN_A_ROW = 10;
/** Four of these fit in a worker's budget, and a fifth does not. */
const HELD_BYTES = Math.floor(BUFFERED_BYTES / 4.5);
const HOLDER_GAP_MS = 20;

async function repeatUntil(what, isDone, step) {
  const endMs = performance.now() + PATIENCE_MS;
  while (!(await isDone())) {
    assert.ok(performance.now() < endMs, `${what} did not happen within ${PATIENCE_MS} ms`);
    await step();
  }
}

/** Goes through the faults of the source. The synced route and its guard must outlast each. */
export async function erringSource({ subject, source, run }) {
  const shows = (what, check) =>
    until(async () => check((await subject.gateway.status()).sync[0]), PATIENCE_MS).catch((cause) => {
      throw new Error(`the status never showed ${what}: ${cause.message}`);
    });
  for (const [name, [start, check]] of Object.entries(source.faults)) {
    start();
    await shows(name, check);
    await Promise.all([run('synced route'), run('synced guard')]);
    const healedAt = Date.now();
    source.heal();
    await shows(`the recovery from ${name}`, ({ stale, keptGuards, lastChangeAt }) => {
      assert.ok(!stale && !keptGuards && lastChangeAt >= healedAt);
    });
  }
  return `${Object.keys(source.faults).length} faults of the source`;
}

/** Nothing reads the log from the start of the round until every request has ended and lines have been dropped. */
export async function stalledLog({ subject, ledger, run, untilAtRest }) {
  const before = await subject.droppedLines();
  const resume = subject.stallLog();
  const fill = async () => {
    for (let sent = 0; sent < LONG_LINES_IN_A_ROW; sent++) await run('long log line', (it) => get(it, 'main', PADDING));
  };
  const hasDropped = async () => (await subject.droppedLines()) > before;
  const fillAtOnce = () => Promise.all(Array.from({ length: LONG_LINES_AT_ONCE }, fill));
  await repeatUntil('a dropped log line', hasDropped, fillAtOnce);
  // The lines that were dropped so far may all be of calls that the ledger does not count, such as for the status.
  await fillAtOnce();
  await untilAtRest();
  await resume();
  const dropped = (await subject.droppedLines()) - before;
  const missing = ledger.excuseUnlogged(dropped);
  assert.ok(missing > 0, 'lines were counted as dropped, but no request is missing from the log');
  return `the log stalled: ${dropped} lines dropped, ${missing} of them requests`;
}

/** Sends all but the end of a body that must be read. It is either refused, or forwarded whole after `release`. */
async function holdBody(client, release) {
  const id = client.newId();
  const body = Buffer.from(jsonOf(id, HELD_BYTES));
  const request = begin(client, `/read/digest/0/${id}`, { ...JSON_TYPE, 'content-length': body.length });
  request.write(body.subarray(0, -1));
  void release.then(() => request.end(body.subarray(-1)));
  const [response] = await once(request, 'response');
  const text = Buffer.concat(await response.toArray()).toString();
  request.destroy();
  if (response.statusCode === 503) assert.match(text, NO_ROOM);
  else assert.equal(text, digestOf(body));
}

/** Slow uploads fill the budget of every worker, and keep it full until the other clients have ended. */
export async function fullBudget({ subject, run, untilClientsEnd, conditions }) {
  const usage = async () => (await subject.gateway.status()).buffers;
  const before = new Map((await usage()).map((worker) => [worker.pid, worker]));
  const growthOf = async (name) => (await usage()).map((worker) => worker[name] - before.get(worker.pid)[name]);
  const grewEverywhere = async (name) => (await growthOf(name)).every((growth) => growth > 0);
  const total = async (name) => (await growthOf(name)).reduce((sum, growth) => sum + growth);

  conditions.budgetIsFull = true;
  const holders = [];
  let release;
  const released = new Promise((resolve) => (release = resolve));
  const isFull = async () =>
    (await usage()).every(({ usedBytes }) => usedBytes + HELD_BYTES > BUFFERED_BYTES) && grewEverywhere('refused');
  await repeatUntil('a full budget', isFull, () => {
    holders.push(run('held upload', (client) => holdBody(client, released)));
    return delay(HOLDER_GAP_MS);
  });
  await repeatUntil(
    'a skipped copy',
    () => grewEverywhere('skipped'),
    () => run('post, kept for a retry', (client) => post({ ...client, agent: false }, 'again')),
  );
  await untilClientsEnd();
  release();
  await Promise.all(holders);
  return `the buffer budget was full: ${await total('refused')} bodies refused, ${await total('skipped')} not copied`;
}
