import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { types } from 'node:util';
import { onCleanup } from '#test/support/cleanup.js';
import { tempFolder } from '#test/support/gateway.js';
import { importBuilt } from '#test/support/import-built.js';
import { IS_LINUX, itIf } from '#test/support/jest/conditions.js';
import { until } from '#test/support/net.js';
import { availableCpus } from '../../common/process/available-cpus.js';
import { SharedPoolConfig } from './task-pool.config.js';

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

let SharedPool;

// The pool starts its threads from a .js file and imports its tasks as ES modules, so only the build can run.
beforeAll(async () => {
  ({ SharedPool } = await importBuilt('modules/task-pool/shared-pool.js'));
});

function poolWith(settings) {
  const dir = tempFolder({ 'tasks.mjs': TASKS });
  const warnings = [];
  const log = { info() {}, error() {}, warn: (message) => warnings.push(message) };
  const pool = new SharedPool(Object.assign(new SharedPoolConfig(), { enabled: true }, settings), log);
  onCleanup(() => pool.onApplicationShutdown());
  const run = (name, input, options) => pool.run({ file: join(dir, 'tasks.mjs'), name }, input, options);
  const gate = join(dir, 'gate');
  const started = () => until(() => expect(existsSync(`${gate}.started`)).toBeTruthy());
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

describe('SharedPool', () => {
  it.each([true, false])('a task gives its result or its error when enabled is %s', async (enabled) => {
    const { pool, run, warnings } = poolWith({ enabled });
    const input = new Map([['big', 1n]]);
    const result = await run(undefined, input);
    expect(types.isMap(result.input)).toBe(true);
    expect([...result.input]).toStrictEqual([['big', 1n]]);
    expect(result.input).not.toBe(input);
    expect(result.threadId > 0).toBe(enabled);
    await expect(run('fail')).rejects.toMatchObject({ name: 'RangeError', message: 'too far' });
    await expect(run('absent')).rejects.toThrow(/exports no function named absent/);
    await expect(pool.run(() => 1)).rejects.toThrow(/a task must be/);
    expect(warnings).toHaveLength(enabled ? 0 : 1);
  });

  it('threads never outnumber maximumPoolSize, or the CPUs', async () => {
    expect((await crowd(poolWith({ maximumPoolSize: 1 }))).size).toBe(1);
    expect((await crowd(poolWith({ maximumPoolSize: 2000 }))).size).toBeLessThanOrEqual(availableCpus());
  });

  itIf(IS_LINUX)('threads start on demand, bear the prefix, and end when idle beyond the core', async () => {
    const kept = poolWith({ prefix: 'kept', corePoolSize: 1, keepAliveTime: 20 });
    const brief = poolWith({ prefix: 'brief', corePoolSize: 0, keepAliveTime: 500 });
    expect(threadsNamed('kept-')).toStrictEqual([]);
    await crowd(kept);
    const held = brief.hold();
    await brief.started();
    expect(threadsNamed('brief-').length).toBeGreaterThan(0);
    brief.open();
    await held;
    await until(() => expect([threadsNamed('brief-').length, threadsNamed('kept-').length]).toStrictEqual([0, 1]));
  });

  it('a full queue refuses at once, and takes tasks again once it has room', async () => {
    const { run, hold, open } = poolWith({ maximumPoolSize: 1, maxWorkQueueMemory: 100_000 });
    const big = Buffer.alloc(60_000);
    const admitted = [hold(), run('default', big)];
    await expect(run('default', big)).rejects.toMatchObject({
      status: 503,
      message: 'The queue of shenyu-shared is full',
    });
    open();
    await Promise.all(admitted);
    expect((await run('default', big)).input).toHaveLength(big.length);
  });

  it('a task is refused while less than maxFreeMemory is free', async () => {
    await expect(poolWith({ maxFreeMemory: 2 ** 50 }).run()).rejects.toMatchObject({
      status: 503,
      message: expect.stringMatching(/Too little memory/),
    });
    expect((await poolWith({ maxFreeMemory: 1 }).run('default', 5)).input).toBe(5);
  });

  it('aborting a running task frees its place', async () => {
    const { run, hold, started } = poolWith({ maximumPoolSize: 1 });
    const stop = new AbortController();
    const held = hold({ signal: stop.signal });
    await started();
    stop.abort();
    await expect(held).rejects.toMatchObject({ name: 'AbortError' });
    expect((await run('default', 5)).input).toBe(5);
  });
});
