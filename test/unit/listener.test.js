import 'reflect-metadata';
import assert from 'node:assert/strict';
import { EventEmitter, once } from 'node:events';
import net from 'node:net';
import { test } from 'node:test';
import { setTimeout as delay } from 'node:timers/promises';
import { cpuQuota } from '#dist/common/process/available-cpus.js';
import { Peer } from '#dist/modules/runtime/cluster/peer.js';
import { PrimaryBus } from '#dist/modules/runtime/cluster/primary-bus.js';
import { WorkerBus } from '#dist/modules/runtime/cluster/worker-bus.js';
import { isLoopback } from '#dist/modules/config/shared/server.config.js';
import { stopHandshakes } from '#dist/common/process/libc.js';
import { LOOPBACK, serve } from '../support/net.js';

test('the CPU quota is the tightest of a cgroup and its ancestors', () => {
  const quota = (files) => cpuQuota((file) => files[file.replace('/sys/fs/cgroup', '')] ?? '');
  assert.equal(quota({}), Infinity);
  assert.equal(quota({ '/cpu.max': 'max 100000\n' }), Infinity);
  const nested = {
    '/proc/self/cgroup': '0::/a/b\n',
    '/a/cpu.max': '150000 100000\n',
    '/a/b/cpu.max': '400000 100000\n',
  };
  assert.equal(quota(nested), 1.5);
  assert.equal(quota({ '/cpu/cpu.cfs_quota_us': '50000\n', '/cpu/cpu.cfs_period_us': '100000\n' }), 0.5);
  assert.equal(quota({ '/cpu/cpu.cfs_quota_us': '-1\n', '/cpu/cpu.cfs_period_us': '100000\n' }), Infinity);
});

test('which addresses are loopback', () => {
  for (const address of ['127.0.0.1', '127.9.9.9', '::1', '::ffff:127.0.0.1', 'LOCALHOST'])
    assert.ok(isLoopback(address), address);
  for (const address of [undefined, '0.0.0.0', '::', '192.0.2.1', 'gateway.test'])
    assert.ok(!isLoopback(address), address);
});

/** A worker's bus, and the primary's end of its channel. */
function connect(primary, id) {
  const [near, far] = [new EventEmitter(), new EventEmitter()];
  near.send = (message) => setImmediate((copy) => far.emit('message', copy), structuredClone(message));
  far.send = (message) => setImmediate((copy) => near.emit('message', copy), structuredClone(message));
  return { bus: new WorkerBus(far), peer: new Peer(near, (name, payload) => primary.handlers.call(name, payload, id)) };
}

test('the bus between processes', async (t) => {
  const topic = { name: 'topic' };
  const primary = new PrimaryBus();
  const [one, two] = [connect(primary, 1), connect(primary, 2)];

  await t.test('has no answers before a worker joins', async () => {
    assert.deepEqual([await primary.askWorkers(topic), await primary.askOneWorker(topic)], [[], undefined]);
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
    assert.deepEqual([seen, results], [['greeting', 'change'], [1]]);
  });

  await t.test(
    "carries the worker's id, a handler's error, and a result that cannot be copied as an error",
    async () => {
      primary.onPrimary(
        topic,
        (kind, workerId) => ({ id: workerId, function: () => {} })[kind] ?? assert.fail('refused'),
      );
      assert.equal(await two.bus.askPrimary(topic, 'id'), 2);
      await assert.rejects(two.bus.askPrimary(topic, 'other'), /refused/);
      await assert.rejects(two.bus.askPrimary(topic, 'function'), /could not be cloned/);
      await assert.rejects(two.bus.askPrimary({ name: 'unknown' }), /nothing handles unknown/);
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
    assert.deepEqual([await answers, exits], [[['two'], 'two'], [1]]);
  });
});

test(
  'once handshakes are stopped, a client is refused when the port closes',
  { skip: process.platform !== 'linux' },
  async (t) => {
    const { server, port } = await serve(
      t,
      net.createServer((socket) => socket.pipe(socket)),
    );
    const early = net.connect(port, LOOPBACK);
    t.after(() => early.destroy());
    await once(early, 'connect');
    assert.ok(stopHandshakes(server._handle.fd));
    const refused = assert.rejects(once(net.connect(port, LOOPBACK), 'connect'), { code: 'ECONNREFUSED' });
    await delay(50);
    server.close();
    await refused;
    early.write('still');
    assert.equal(String((await once(early, 'data'))[0]), 'still');
  },
);
