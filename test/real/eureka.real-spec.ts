import { addService, untilServedBy } from '../support/capacity.js';
import { startGateway } from '../support/gateway.js';
import { LOOPBACK, request, startUpstream, until } from '../support/net.js';
import { startEureka } from './support/eureka.js';

test('springCloud follows a real Eureka', async () => {
  const eureka = await startEureka();
  const call = async (path, options) => {
    const { status, text } = await request(eureka.port, `/eureka/apps/ORDERS${path}`, options);
    expect(status, `${status} ${text}`).toBeLessThan(300);
  };
  const register = async (name) => {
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
    await call('', { json: { instance } });
  };
  const gateway = await startGateway({
    settings: { 'eureka.client.serviceUrl.defaultZone': eureka.url, 'shenyu.ribbon.serverListRefreshInterval': 200 },
  });
  const orders = await addService(gateway, { serviceId: 'orders' });

  await untilServedBy(gateway, orders, [-109]);
  for (const name of ['A', 'B', 'C']) await register(name);
  await untilServedBy(gateway, orders, ['A', 'B', 'C']);
  await call('/A/status?value=OUT_OF_SERVICE', { method: 'PUT' });
  await untilServedBy(gateway, orders, ['B', 'C']);
  await call('/B', { method: 'DELETE' });
  await untilServedBy(gateway, orders, ['C']);
  await eureka.stop();
  await until(() => expect(gateway.output()).toMatch(/Eureka failed/));
  await untilServedBy(gateway, orders, ['C']);
});
