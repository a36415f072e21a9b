import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { availableCpus } from '#dist/common/process/available-cpus.js';
import { SharedPool } from '#dist/modules/task-pool/shared-pool.js';
import { SharedPoolConfig } from '#dist/modules/task-pool/task-pool.config.js';
import { tempFolder } from '../support/gateway.js';
import { until } from '../support/net.js';

const TASKS = `
import { existsSync, writeFileSync } from 'node:fs';
import { threadId } from 'node:worker_threads';
export default (input) => ({ input, threadId });
export function hold(file) {
  writeFileSync(file + '.started', '');
  while (!existsSync(file)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
  return threadId;
}
export function fail() { throw new RangeError('too far'); }`;

function poolWith(t, settings) {
  const dir = tempFolder(t, { 'tasks.mjs': TASKS });
  const warnings = [];
  const log = { info() {}, error() {}, warn: (message) => warnings.push(message) };
  const pool = new SharedPool(Object.assign(new SharedPoolConfig(), { enabled: true }, settings), log);
  t.after(() => pool.onApplicationShutdown());
  const run = (name, input, options) => pool.run({ file: join(dir, 'tasks.mjs'), name }, input, options);
  const gate = join(dir, 'gate');
  const started = () => until(() => assert.ok(existsSync(`${gate}.started`)));
  return {
    pool,
    run,
    warnings,
    started,
    hold: (options) => run('hold', gate, options),
    open: () => writeFileSync(gate, ''),
  };
}

/** Holds more tasks than there are CPUs, and gives the threads that ran them. */
async function crowd({ hold, started, open }) {
  const tasks = Array.from({ length: availableCpus() + 3 }, () => hold());
  await started();
  open();
  return new Set(await Promise.all(tasks));
}

const threadsNamed = (prefix) =>
  readdirSync('/proc/self/task').filter((id) => readFileSync(`/proc/self/task/${id}/comm`, 'utf8').startsWith(prefix));

for (const enabled of [true, false]) {
  test(`a task gives its result or its error with the pool ${enabled ? 'on' : 'off'}`, async (t) => {
    const { pool, run, warnings } = poolWith(t, { enabled });
    const input = new Map([['big', 1n]]);
    const result = await run(undefined, input);
    assert.deepEqual(result.input, input);
    assert.notEqual(result.input, input);
    assert.equal(result.threadId > 0, enabled);
    await assert.rejects(run('fail'), { name: 'RangeError', message: 'too far' });
    await assert.rejects(run('absent'), /exports no function named absent/);
    await assert.rejects(
      pool.run(() => 1),
      /a task must be/,
    );
    assert.equal(warnings.length, enabled ? 0 : 1);
  });
}

test('threads never outnumber maximumPoolSize, or the CPUs', async (t) => {
  assert.equal((await crowd(poolWith(t, { maximumPoolSize: 1 }))).size, 1);
  assert.ok((await crowd(poolWith(t, { maximumPoolSize: 2000 }))).size <= availableCpus());
});

test(
  'threads start on demand, bear the prefix, and end when idle beyond the core',
  { skip: process.platform !== 'linux' },
  async (t) => {
    const kept = poolWith(t, { prefix: 'kept', corePoolSize: 1, keepAliveTime: 20 });
    const brief = poolWith(t, { prefix: 'brief', corePoolSize: 0, keepAliveTime: 500 });
    assert.deepEqual(threadsNamed('kept-'), []);
    await crowd(kept);
    const held = brief.hold();
    await brief.started();
    assert.ok(threadsNamed('brief-').length > 0);
    brief.open();
    await held;
    await until(() => assert.deepEqual([threadsNamed('brief-').length, threadsNamed('kept-').length], [0, 1]));
  },
);

test('a full queue refuses at once, and takes tasks again once it has room', async (t) => {
  const { run, hold, open } = poolWith(t, { maximumPoolSize: 1, maxWorkQueueMemory: 100_000 });
  const big = Buffer.alloc(60_000);
  const admitted = [hold(), run('default', big)];
  await assert.rejects(run('default', big), { status: 503, message: 'The queue of shenyu-shared is full' });
  open();
  await Promise.all(admitted);
  assert.equal((await run('default', big)).input.length, big.length);
});

test('a task is refused while less than maxFreeMemory is free', async (t) => {
  await assert.rejects(poolWith(t, { maxFreeMemory: 2 ** 50 }).run(), { status: 503, message: /Too little memory/ });
  assert.equal((await poolWith(t, { maxFreeMemory: 1 }).run('default', 5)).input, 5);
});

test('aborting a running task frees its place', async (t) => {
  const { run, hold, started } = poolWith(t, { maximumPoolSize: 1 });
  const stop = new AbortController();
  const held = hold({ signal: stop.signal });
  await started();
  stop.abort();
  await assert.rejects(held, { name: 'AbortError' });
  assert.equal((await run('default', 5)).input, 5);
});
