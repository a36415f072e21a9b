import assert from 'node:assert/strict';
import { EventEmitter, once } from 'node:events';
import net from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { cpuQuota } from '#src/common/process/available-cpus.js';
import { Peer } from '#src/modules/runtime/cluster/peer.js';
import { PrimaryBus } from '#src/modules/runtime/cluster/primary-bus.js';
import { WorkerBus } from '#src/modules/runtime/cluster/worker-bus.js';
import { isLoopback } from '#src/modules/config/shared/server.config.js';
import { stopHandshakes } from '#src/common/process/libc.js';
import { onCleanup } from '../support/cleanup.js';
import { LOOPBACK, serve } from '../support/net.js';

test('the CPU quota is the tightest of a cgroup and its ancestors', () => {
  const quota = (files) => cpuQuota((file) => files[file.replace('/sys/fs/cgroup', '')] ?? '');
  expect(quota({})).toBe(Infinity);
  expect(quota({ '/cpu.max': 'max 100000\n' })).toBe(Infinity);
  const nested = {
    '/proc/self/cgroup': '0::/a/b\n',
    '/a/cpu.max': '150000 100000\n',
    '/a/b/cpu.max': '400000 100000\n',
  };
  expect(quota(nested)).toBe(1.5);
  expect(quota({ '/cpu/cpu.cfs_quota_us': '50000\n', '/cpu/cpu.cfs_period_us': '100000\n' })).toBe(0.5);
  expect(quota({ '/cpu/cpu.cfs_quota_us': '-1\n', '/cpu/cpu.cfs_period_us': '100000\n' })).toBe(Infinity);
});

test('which addresses are loopback', () => {
  for (const address of ['127.0.0.1', '127.9.9.9', '::1', '::ffff:127.0.0.1', 'LOCALHOST'])
    expect(isLoopback(address), address).toBeTruthy();
  for (const address of [undefined, '0.0.0.0', '::', '192.0.2.1', 'gateway.test'])
    expect(isLoopback(address), address).toBeFalsy();
});

/** A worker's bus, and the primary's end of its channel. */
function connect(primary, id) {
  const [near, far] = [new EventEmitter(), new EventEmitter()];
  near.send = (message) => setImmediate((copy) => far.emit('message', copy), structuredClone(message));
  far.send = (message) => setImmediate((copy) => near.emit('message', copy), structuredClone(message));
  return { bus: new WorkerBus(far), peer: new Peer(near, (name, payload) => primary.handlers.call(name, payload, id)) };
}

test('the bus between processes', async () => {
  const topic = { name: 'topic' };
  const primary = new PrimaryBus();
  const [one, two] = [connect(primary, 1), connect(primary, 2)];

  await t.test('has no answers before a worker joins', async () => {
    expect([await primary.askWorkers(topic), await primary.askOneWorker(topic)]).toStrictEqual([[], undefined]);
  });

  await t.test('greets a worker before any later message', async () => {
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

  await t.test(
    "carries the worker's id, a handler's error, and a result that cannot be copied as an error",
    async () => {
      primary.onPrimary(
        topic,
        (kind, workerId) => ({ id: workerId, function: () => {} })[kind] ?? assert.fail('refused'),
      );
      expect(await two.bus.askPrimary(topic, 'id')).toBe(2);
      await expect(two.bus.askPrimary(topic, 'other')).rejects.toThrow(/refused/);
      await expect(two.bus.askPrimary(topic, 'function')).rejects.toThrow(/could not be cloned/);
      await expect(two.bus.askPrimary({ name: 'unknown' })).rejects.toThrow(/nothing handles unknown/);
    },
  );

  await t.test('leaves out a worker that dies before it answers', async () => {
    const exits = [];
    primary.onWorkerExit((id) => exits.push(id));
    two.bus.onWorker(topic, () => 'two');
    await primary.join(2, two.peer);
    const answers = Promise.all([primary.askWorkers(topic), primary.askOneWorker(topic)]);
    one.peer.close();
    primary.leave(1);
    expect([await answers, exits]).toStrictEqual([[['two'], 'two'], [1]]);
  });
});

test(
  'once handshakes are stopped, a client is refused when the port closes',
  { skip: process.platform !== 'linux' },
  async () => {
    const { server, port } = await serve(net.createServer((socket) => socket.pipe(socket)));
    const early = net.connect(port, LOOPBACK);
    onCleanup(() => early.destroy());
    await once(early, 'connect');
    expect(stopHandshakes(server._handle.fd)).toBeTruthy();
    const refused = expect(once(net.connect(port, LOOPBACK), 'connect')).rejects.toMatchObject({
      code: 'ECONNREFUSED',
    });
    await delay(50);
    server.close();
    await refused;
    early.write('still');
    expect(String((await once(early, 'data'))[0])).toBe('still');
  },
);
