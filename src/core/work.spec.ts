import { slowClock, turnsDuring } from '#test/support/slices.js';
import { asWork, runInSlices, WorkQueue } from './work.js';

function* counting(steps, log = [], name = '') {
  for (let step = 0; step < steps; step++) yield;
  log.push(name);
  return steps;
}

describe('WorkQueue', () => {
  beforeEach(slowClock);

  it('does short work before it returns, however slow the machine is', () => {
    const log = [];
    void new WorkQueue().run(counting(100, log, 'short'));

    expect(log).toStrictEqual(['short']);
  });

  it('lets the event loop turn during long work', async () => {
    const { result, turns } = await turnsDuring(() => runInSlices(counting(1000)));

    expect(result).toBe(1000);
    expect(turns).toBeGreaterThan(100);
  });

  it('keeps the order, and goes on after work that throws', async () => {
    const [queue, log] = [new WorkQueue(), []];
    const fail = () => {
      throw new Error('no');
    };
    const works = [counting(1000, log, 'long'), asWork(fail), counting(1, log, 'short')];
    const results = await Promise.allSettled(works.map((work) => queue.run(work)));

    expect(log).toStrictEqual(['long', 'short']);
    expect(results.map(({ value, reason }) => value ?? reason.message)).toStrictEqual([1000, 'no', 1]);
  });

  it('finishes what is left on demand', () => {
    const [queue, log] = [new WorkQueue(), []];
    for (const name of ['a', 'b']) void queue.run(counting(1000, log, name));
    expect([log.length, queue.isBusy]).toStrictEqual([0, true]);
    queue.finish();

    expect([log, queue.isBusy]).toStrictEqual([['a', 'b'], false]);
  });
});
