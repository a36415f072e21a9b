import { addService, markSpringCloud, untilServedBy } from '../support/capacity.js';
import { startGateway } from '../support/gateway.js';
import { LOOPBACK, startUpstream, until, unusedPort } from '../support/net.js';

test('springCloud, with a stand-in for Eureka', async () => {
  const [a, b] = [await startUpstream('A'), await startUpstream('B')];
  const mute = await startUpstream('M', { respond() {} });
  const record = (vipAddress, { port }) => ({ status: 'UP', hostName: LOOPBACK, port: { $: port }, vipAddress });
  let instance = [record('orders', a), record('orders', b), record('mute', mute)];
  let status = 200;
  const eureka = await startUpstream('E', {
    respond: (_, response) =>
      response.writeHead(status).end(JSON.stringify({ applications: { application: [{ instance }] } })),
  });
  const zone = `http://${LOOPBACK}:${await unusedPort()}/eureka/,http://user:hush-hush@${eureka.address}/eureka`;
  const gateway = await startGateway({
    settings: { 'eureka.client.serviceUrl.defaultZone': zone, 'shenyu.ribbon.serverListRefreshInterval': 100 },
  });
  const answer = (prefix) => gateway.answer(`${prefix}/x`);
  const orders = await addService(gateway, { serviceId: 'orders' });

  await t.test('the first request fetches the list, from the server that answers', async () => {
    expect(eureka.seen).toHaveLength(0);
    expect([await answer(orders), await answer(orders)].sort()).toStrictEqual(['A', 'B']);
    const { url, headers } = eureka.seen[0];
    expect([url, headers.authorization]).toStrictEqual(['/eureka/apps/', `Basic ${btoa('user:hush-hush')}`]);
  });

  await t.test("ShenYu's errors", async () => {
    expect(await answer(await addService(gateway, { serviceId: ' ' }))).toBe(-108);
    expect(await answer(await addService(gateway, { serviceId: 'other' }))).toBe(-109);
    expect(await answer(await addService(gateway, { serviceId: 'mute' }, { timeout: 50 }))).toBe(408);
    await markSpringCloud(gateway, '/unrouted');
    expect(await answer('/unrouted')).toBe(-107);
  });

  await t.test('gray narrows the choice to listed upstreams that are on and registered', async () => {
    const listed = ({ address }, on = true) => ({ protocol: 'http://', upstreamUrl: address, weight: 1, status: on });
    const gray = (...divideUpstreams) => addService(gateway, { serviceId: 'orders', gray: true, divideUpstreams });
    await untilServedBy(gateway, await gray(listed(a, false), listed(b), listed(mute)), ['B']);
    await untilServedBy(gateway, await gray(listed(mute)), ['A', 'B']);
  });

  await t.test('the last list outlasts an outage, and a change is followed after it', async () => {
    status = 503;
    instance = [record('orders', b)];
    await until(() => expect(gateway.output()).toMatch(/status 503/));
    await untilServedBy(gateway, orders, ['A', 'B']);
    status = 200;
    await untilServedBy(gateway, orders, ['B']);
    expect(gateway.output()).not.toMatch(/hush-hush/);
  });
});
