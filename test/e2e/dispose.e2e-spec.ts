// How long a plugin's `dispose` may take when the gateway stops.
import { logOf } from '../support/edge.js';
import { simple, startWithExtensions } from '../support/extensions.js';
import { HAS_TWO_CPUS } from '../support/jest/conditions.js';

/** It takes longer than the least time that a `dispose` gets, and than `loadTimeoutMs` below. */
const slow = (name, { ms = 2600, more = '' } = {}) =>
  simple(name, 1, {
    head: `import { isMainThread } from 'node:worker_threads'; let log;`,
    rest: `${more} setup(context) { log = context.log; },
      async dispose() {
        await new Promise((resolve) => setTimeout(resolve, ${ms}));
        log.info(isMainThread ? 'disposed of ${name}' : 'disposed of ${name} on a thread');
      }`,
  });

const STUCK = simple('stuck', 1, { rest: 'dispose: () => new Promise(() => {})' });

describe.each(HAS_TWO_CPUS ? [1, 2] : [1])('dispose, with %i worker(s)', (workerCount) => {
  const start = (files, settings) =>
    startWithExtensions(files, { settings: { 'shenyu.netty.http.workerCount': workerCount, ...settings } });

  it("gets the rest of the drain's time, on a thread too", async () => {
    const gateway = await start(
      {
        'slow.js': slow('slow'),
        'heavy.js': slow('heavy', { ms: 'isMainThread ? 0 : 3000', more: 'blocking: true,' }),
      },
      { 'shenyu.scheduler.enabled': true, 'yugate.extensions.loadTimeoutMs': 2000 },
    );
    await gateway.http.get('/heavy').expect(200, '1');

    expect(await gateway.stop('SIGTERM')).toBe(0);

    expect(gateway.logged('"disposed of slow"')).toBe(workerCount);
    expect(gateway.logged('disposed of heavy on a thread')).toBeGreaterThan(0);
    expect(gateway.output()).not.toMatch(/abandoned|failed to clean up/);
  });

  it('is abandoned by name when the time is up, and holds no other plugin back', async () => {
    const files = { 'stuck.js': STUCK, 'quick.js': slow('quick', { ms: 0 }) };
    const gateway = await start(files, { 'yugate.drain.timeoutMs': 0 });

    expect(await gateway.stop('SIGTERM')).toBe(0);

    const abandoned = logOf(gateway).filter(({ msg }) => msg.startsWith('abandoned'));
    expect(abandoned.map(({ id }) => id)).toStrictEqual(Array(workerCount).fill('stuck'));
    expect(gateway.logged('disposed of quick')).toBe(workerCount);
  });
});

describe('dispose of a plugin that was removed', () => {
  it('is waited for when it began before the drain', async () => {
    const gateway = await startWithExtensions({ 'old.js': slow('old') });
    await gateway.deploy({ 'old.js': null });

    expect(await gateway.stop('SIGTERM')).toBe(0);

    expect(gateway.logged('disposed of old')).toBe(1);
  });
});
