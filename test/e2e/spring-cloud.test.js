import assert from 'node:assert/strict';
import { test } from 'node:test';
import { addService, markSpringCloud, untilServedBy } from '../support/capacity.js';
import { startGateway } from '../support/gateway.js';
import { LOOPBACK, startUpstream, until, unusedPort } from '../support/net.js';

test('springCloud, with a stand-in for Eureka', async (t) => {
  const [a, b] = [await startUpstream(t, 'A'), await startUpstream(t, 'B')];
  const mute = await startUpstream(t, 'M', { respond() {} });
  const record = (vipAddress, { port }) => ({ status: 'UP', hostName: LOOPBACK, port: { $: port }, vipAddress });
  let instance = [record('orders', a), record('orders', b), record('mute', mute)];
  let status = 200;
  const eureka = await startUpstream(t, 'E', {
    respond: (_, response) =>
      response.writeHead(status).end(JSON.stringify({ applications: { application: [{ instance }] } })),
  });
  const zone = `http://${LOOPBACK}:${await unusedPort()}/eureka/,http://user:hush-hush@${eureka.address}/eureka`;
  const gateway = await startGateway(t, {
    settings: { 'eureka.client.serviceUrl.defaultZone': zone, 'shenyu.ribbon.serverListRefreshInterval': 100 },
  });
  const answer = (prefix) => gateway.answer(`${prefix}/x`);
  const orders = await addService(gateway, { serviceId: 'orders' });

  await t.test('the first request fetches the list, from the server that answers', async () => {
    assert.equal(eureka.seen.length, 0);
    assert.deepEqual([await answer(orders), await answer(orders)].sort(), ['A', 'B']);
    const { url, headers } = eureka.seen[0];
    assert.deepEqual([url, headers.authorization], ['/eureka/apps/', `Basic ${btoa('user:hush-hush')}`]);
  });

  await t.test("ShenYu's errors", async () => {
    assert.equal(await answer(await addService(gateway, { serviceId: ' ' })), -108);
    assert.equal(await answer(await addService(gateway, { serviceId: 'other' })), -109);
    assert.equal(await answer(await addService(gateway, { serviceId: 'mute' }, { timeout: 50 })), 408);
    await markSpringCloud(gateway, '/unrouted');
    assert.equal(await answer('/unrouted'), -107);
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
    await until(() => assert.match(gateway.output(), /status 503/));
    await untilServedBy(gateway, orders, ['A', 'B']);
    status = 200;
    await untilServedBy(gateway, orders, ['B']);
    assert.doesNotMatch(gateway.output(), /hush-hush/);
  });
});
