import fc from 'fast-check';
import { AlertQueue, queued } from './alert-queue.js';

const alert = (title, content, level = 1, now = 0) => queued({ title, content, level }, now);
const summary = ({ alerts }) => alerts.map(({ alert, count }) => `${alert.title}:${alert.content}*${count}`);

describe('AlertQueue', () => {
  it('repeats merge and keep the first time, and the most urgent alert goes first', () => {
    const queue = new AlertQueue(10);
    for (const item of [alert('a', 'x', 2, 5), alert('a', 'x', 2, 9), alert('b', 'y', 0)]) queue.add(item);
    const batch = queue.take();
    expect(summary(batch)).toStrictEqual(['b:y*1', 'a:x*2']);
    expect(batch.alerts[1].firstAt).toBe(5);
    expect(queue.take()).toStrictEqual({ alerts: [], dropped: 0 });
  });

  it('a flood under one title leaves room for another', () => {
    const queue = new AlertQueue(3);
    for (let i = 0; i < 100; i++) queue.add(alert('flood', i));
    queue.add(alert('down', 'db'));
    const batch = queue.take();
    expect([summary(batch), batch.dropped]).toStrictEqual([['flood:0*1', 'flood:1*1', 'down:db*1'], 98]);
  });

  it('the queue keeps its bound, and accounts for every alert', () => {
    const alerts = fc.array(fc.tuple(fc.nat(4), fc.nat(6)), { maxLength: 80 });
    const property = fc.property(fc.integer({ min: 1, max: 8 }), alerts, (size, pairs) => {
      const queue = new AlertQueue(size);
      for (const [title, content] of pairs) queue.add(alert(title, content));
      const { alerts: held, dropped } = queue.take();
      expect(held.length).toBeLessThanOrEqual(size);
      expect(held.reduce((sum, { count }) => sum + count, dropped)).toBe(pairs.length);
    });
    fc.assert(property, { seed: 6 });
  });
});

describe('queued', () => {
  it('an ill-formed alert is brought into shape', () => {
    const { alert: shaped } = queued({ title: 7, content: 'x'.repeat(1e5), level: 'high', labels: { n: 1n } });
    expect(shaped).toStrictEqual({ title: '7', content: 'x'.repeat(4000), level: 2, labels: { n: '1' } });
  });
});
