import { EventEmitter } from 'node:events';
import { Peer } from './peer.js';
import { PrimaryBus } from './primary-bus.js';
import { WorkerBus } from './worker-bus.js';

/** A worker's bus, and the primary's end of its channel. */
function connect(primary, id) {
  const [near, far] = [new EventEmitter(), new EventEmitter()];
  near.send = (message) => setImmediate((copy) => far.emit('message', copy), structuredClone(message));
  far.send = (message) => setImmediate((copy) => near.emit('message', copy), structuredClone(message));
  return { bus: new WorkerBus(far), peer: new Peer(near, (name, payload) => primary.handlers.call(name, payload, id)) };
}

describe('the bus between processes', () => {
  const topic = { name: 'topic' };
  let primary, one, two;

  beforeEach(() => {
    primary = new PrimaryBus(2);
    [one, two] = [connect(primary, 1), connect(primary, 2)];
  });

  it('has no answers before a worker joins', async () => {
    expect([await primary.askWorkers(topic), await primary.askOneWorker(topic)]).toStrictEqual([[], undefined]);
  });

  it('greets a worker before any later message', async () => {
    const seen = [];
    const results = [];
    one.bus.onWorker(topic, (text) => seen.push(text));
    primary.greetWorkers(
      topic,
      () => 'greeting',
      (result) => results.push(result),
    );
    await Promise.all([primary.join(1, one.peer), primary.askWorkers(topic, 'change')]);
    expect([seen, results]).toStrictEqual([['greeting', 'change'], [1]]);
  });

  it("carries the worker's id, a handler's error, and a result that cannot be copied as an error", async () => {
    primary.onPrimary(topic, (kind, workerId) => {
      if (kind === 'id') return workerId;
      if (kind === 'function') return () => {};
      throw new Error('refused');
    });
    expect(await two.bus.askPrimary(topic, 'id')).toBe(2);
    await expect(two.bus.askPrimary(topic, 'other')).rejects.toThrow(/refused/);
    await expect(two.bus.askPrimary(topic, 'function')).rejects.toThrow(/could not be cloned/);
    await expect(two.bus.askPrimary({ name: 'unknown' })).rejects.toThrow(/nothing handles unknown/);
  });

  it('leaves out a worker that dies before it answers', async () => {
    const exits = [];
    primary.onWorkerExit((id) => exits.push(id));
    one.bus.onWorker(topic, () => 'one');
    two.bus.onWorker(topic, () => 'two');
    await primary.join(1, one.peer);
    await primary.join(2, two.peer);
    const answers = Promise.all([primary.askWorkers(topic), primary.askOneWorker(topic)]);
    one.peer.close();
    primary.leave(1);
    expect([await answers, exits]).toStrictEqual([[['two'], 'two'], [1]]);
  });
});
