import supertest from 'supertest';
import { addService, untilServedBy } from '#test/support/capacity.js';
import { startGateway } from '#test/support/gateway.js';
import { LOOPBACK, startUpstream, until } from '#test/support/net.js';
import { startEureka } from './support/eureka.js';

/** The first run fetches and compiles the server. */
const BUILD_TIMEOUT_MS = 900_000;

describe('springCloud, with a real Eureka', () => {
  let eureka, registry, gateway, orders;

  beforeAll(async () => {
    eureka = await startEureka();
    registry = supertest(`${eureka.url}apps`);
    gateway = await startGateway({
      settings: { 'eureka.client.serviceUrl.defaultZone': eureka.url, 'shenyu.ribbon.serverListRefreshInterval': 200 },
    });
    orders = await addService(gateway, { serviceId: 'orders' });
  }, BUILD_TIMEOUT_MS);

  async function register(name) {
    const { port } = await startUpstream(name);
    const instance = {
      instanceId: name,
      app: 'ORDERS',
      vipAddress: 'orders',
      hostName: LOOPBACK,
      ipAddr: LOOPBACK,
      status: 'UP',
      port: { $: port, '@enabled': 'true' },
      leaseInfo: { durationInSecs: 3600 },
      dataCenterInfo: { '@class': 'com.netflix.appinfo.InstanceInfo$DefaultDataCenterInfo', name: 'MyOwn' },
    };
    await registry.post('/ORDERS').send({ instance }).expect(204);
  }

  it('follows instances as they come and go, and keeps the last list when the registry stops', async () => {
    await untilServedBy(gateway, orders, [-109]);

    for (const name of ['A', 'B', 'C']) await register(name);
    await untilServedBy(gateway, orders, ['A', 'B', 'C']);

    await registry.put('/ORDERS/A/status').query({ value: 'OUT_OF_SERVICE' }).expect(200);
    await untilServedBy(gateway, orders, ['B', 'C']);

    await registry.delete('/ORDERS/B').expect(200);
    await untilServedBy(gateway, orders, ['C']);

    for (const name of ['A', 'C']) await registry.delete(`/ORDERS/${name}`).expect(200);
    await untilServedBy(gateway, orders, [-109]);
    await register('C');
    await untilServedBy(gateway, orders, ['C']);

    await eureka.stop();
    await until(() => expect(gateway.output()).toMatch(/Eureka failed/));
    await untilServedBy(gateway, orders, ['C']);
  });
});
