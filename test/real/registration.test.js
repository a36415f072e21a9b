import assert from 'node:assert/strict';
import { test } from 'node:test';
import zookeeper from 'node-zookeeper-client';
import { createHash } from 'node:crypto';
import { startGateway } from '../support/gateway.js';
import { until, unusedPort } from '../support/net.js';
import { checkRegistration, instancePath } from '../support/registration.js';
import { startEtcd } from './support/etcd.js';
import { startZooKeeper } from './support/zookeeper.js';

const REGISTRIES = {
  zookeeper: { start: startZooKeeper, props: { sessionTimeout: 2000 }, lasting: { sessionTimeout: 60_000 } },
  etcd: { start: startEtcd, props: { etcdTTL: 2, etcdTimeout: 2000 }, lasting: { etcdTTL: 600 } },
};

const startRegistered = (t, registerType, serverLists, props) =>
  startGateway(t, { settings: { 'shenyu.register': { enabled: true, registerType, serverLists, props } } });
const untilRegistered = (gateway) =>
  until(async () => assert.equal((await gateway.status()).registration.state, 'registered'), 60_000);

for (const [type, { start, props, lasting }] of Object.entries(REGISTRIES)) {
  test(`registration in ${type}`, async (t) => {
    const server = await start(t);
    const read = (name, address) => server.get(instancePath(name, address));
    const remove = (name, address) => server.write({ [instancePath(name, address)]: null });
    await checkRegistration(t, { type, server, props, read, remove });

    await t.test('a successor at the same address keeps the entry, and its own exit removes it at once', async (t) => {
      const fixed = { ...lasting, host: '127.0.0.9', port: 80, baseSleepTime: 50 };
      const gateways = [];
      for (const serverLists of [server.address, `127.0.0.1:${await unusedPort()},${server.address}`]) {
        gateways.push(await startRegistered(t, type, serverLists, fixed));
        await untilRegistered(gateways.at(-1));
      }
      assert.equal(await gateways[0].stop('SIGTERM'), 0);
      assert.equal(JSON.parse(await read('shenyu-gateway', '127.0.0.9:80')).port, 80);
      assert.equal((await gateways[1].status()).registration.state, 'registered');
      assert.equal(await gateways[1].stop('SIGTERM'), 0);
      assert.equal(await read('shenyu-gateway', '127.0.0.9:80'), undefined);
    });

    await t.test('it is registered after the server restarts, and lapses once the gateway is killed', async (t) => {
      const gateway = await startRegistered(t, type, server.address, { ...props, maxSleepTime: 500 });
      const entry = () => read('shenyu-gateway', `127.0.0.1:${gateway.port}`);
      await untilRegistered(gateway);
      await server.stop('SIGKILL');
      await until(async () => assert.equal((await gateway.status()).registration.state, 'registering'));
      await server.start();
      await untilRegistered(gateway);
      assert.ok(await entry());
      await gateway.stop();
      await until(async () => assert.equal(await entry(), undefined), 60_000);
    });

    if (type !== 'zookeeper') return;
    await t.test('a digest opens a protected parent', async (t) => {
      const digest = 'gateway:open-sesame';
      const id = new zookeeper.Id('digest', `gateway:${createHash('sha1').update(digest).digest('base64')}`);
      const acls = [new zookeeper.ACL(zookeeper.Permission.ALL, id)];
      await server.withSession(({ client, call }) =>
        call((done) => client.create('/shenyu/register/instance/vault', acls, done)),
      );
      const without = await startRegistered(t, type, server.address, { name: 'vault' });
      await until(async () => assert.match((await without.status()).registration.lastError, /NO_AUTH/));
      const gateway = await startRegistered(t, type, server.address, { name: 'vault', digest });
      await untilRegistered(gateway);
      assert.doesNotMatch(gateway.output(), /open-sesame/);
    });
  });
}
