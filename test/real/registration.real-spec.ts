import zookeeper from 'node-zookeeper-client';
import { createHash } from 'node:crypto';
import { until, unusedPort } from '../support/net.js';
import { instancePath, itKeepsItsRegistration } from '../support/registration.js';
import { startEtcd } from './support/etcd.js';
import { INSTALL_TIMEOUT_MS } from './support/install.js';
import { startRegistered, untilRegistered } from './support/registered.js';
import { startZooKeeper } from './support/zookeeper.js';

describe.each([
  { type: 'zookeeper', start: startZooKeeper, props: { sessionTimeout: 2000 }, lasting: { sessionTimeout: 60_000 } },
  { type: 'etcd', start: startEtcd, props: { etcdTTL: 2, etcdTimeout: 2000 }, lasting: { etcdTTL: 600 } },
])('registration in $type', ({ type, start, props, lasting }) => {
  let server;

  const read = (name, address) => server.get(instancePath(name, address));
  const remove = (name, address) => server.write({ [instancePath(name, address)]: null });

  beforeAll(async () => {
    server = await start();
  }, INSTALL_TIMEOUT_MS);

  itKeepsItsRegistration({ type, getServer: () => server, props, read, remove });

  it('a successor at the same address keeps the entry, and its own exit removes it at once', async () => {
    const fixed = { ...lasting, host: '127.0.0.9', port: 80, baseSleepTime: 50 };
    const gateways = [];
    for (const serverLists of [server.address, `127.0.0.1:${await unusedPort()},${server.address}`]) {
      gateways.push(await startRegistered(type, serverLists, fixed));
      await untilRegistered(gateways.at(-1));
    }
    expect(await gateways[0].stop('SIGTERM')).toBe(0);
    expect(JSON.parse(await read('shenyu-gateway', '127.0.0.9:80')).port).toBe(80);
    expect((await gateways[1].status()).registration.state).toBe('registered');
    expect(await gateways[1].stop('SIGTERM')).toBe(0);
    expect(await read('shenyu-gateway', '127.0.0.9:80')).toBeUndefined();
  });

  it('is registered after the server restarts, and lapses once the gateway is killed', async () => {
    const gateway = await startRegistered(type, server.address, { ...props, maxSleepTime: 500 });
    const entry = () => read('shenyu-gateway', `127.0.0.1:${gateway.port}`);
    await untilRegistered(gateway);
    await server.stop('SIGKILL');
    await until(async () => expect((await gateway.status()).registration.state).toBe('registering'));
    await server.start();
    await untilRegistered(gateway);
    expect(await entry()).toBeTruthy();
    await gateway.stop();
    await until(async () => expect(await entry()).toBeUndefined(), 60_000);
  });

  if (type === 'zookeeper') {
    it('a digest opens a protected parent', async () => {
      const digest = 'gateway:open-sesame';
      const id = new zookeeper.Id('digest', `gateway:${createHash('sha1').update(digest).digest('base64')}`);
      const acls = [new zookeeper.ACL(zookeeper.Permission.ALL, id)];
      await server.withSession(({ client, call }) =>
        call((done) => client.create('/shenyu/register/instance/vault', acls, done)),
      );
      const without = await startRegistered(type, server.address, { name: 'vault' });
      await until(async () => expect((await without.status()).registration.lastError).toMatch(/NO_AUTH/));
      const gateway = await startRegistered(type, server.address, { name: 'vault', digest });
      await untilRegistered(gateway);
      expect(gateway.output()).not.toMatch(/open-sesame/);
    });
  }
});
