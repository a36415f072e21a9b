import { addService, markSpringCloud, untilServedBy } from '#test/support/capacity.js';
import { startGateway } from '#test/support/gateway.js';
import { LOOPBACK, startUpstream, until, unusedPort } from '#test/support/net.js';

const record = (vipAddress, { port }) => ({ status: 'UP', hostName: LOOPBACK, port: { $: port }, vipAddress });

describe('springCloud, with a stand-in for Eureka', () => {
  let a, b, mute, registry, eureka, gateway, orders;

  beforeAll(async () => {
    [a, b] = [await startUpstream('A'), await startUpstream('B')];
    mute = await startUpstream('M', { respond() {} });
    registry = { status: 200, instances: [record('orders', a), record('orders', b), record('mute', mute)] };
    eureka = await startUpstream('E', {
      respond(_, response) {
        const applications = { application: [{ instance: registry.instances }] };
        response.writeHead(registry.status).end(JSON.stringify({ applications }));
      },
    });
    const zone = `http://${LOOPBACK}:${await unusedPort()}/eureka/,http://user:hush-hush@${eureka.address}/eureka`;
    gateway = await startGateway({
      settings: { 'eureka.client.serviceUrl.defaultZone': zone, 'shenyu.ribbon.serverListRefreshInterval': 100 },
    });
    orders = await addService(gateway, { serviceId: 'orders' });
  });

  const answer = (prefix) => gateway.answer(`${prefix}/x`);

  it('the first request fetches the list, from the server that answers', async () => {
    expect(eureka.seen).toHaveLength(0);
    expect([await answer(orders), await answer(orders)].sort()).toStrictEqual(['A', 'B']);
    const { url, headers } = eureka.seen[0];
    expect(url).toBe('/eureka/apps/');
    expect(headers.authorization).toBe(`Basic ${btoa('user:hush-hush')}`);
  });

  it.each([
    ['a blank service', -108, ' ', {}],
    ['an unknown service', -109, 'other', {}],
    ['a timeout', 408, 'mute', { timeout: 50 }],
  ])("%s gets ShenYu's code %d", async (_, code, serviceId, ruleHandle) => {
    expect(await answer(await addService(gateway, { serviceId }, ruleHandle))).toBe(code);
  });

  it("a path without a selector gets ShenYu's code -107", async () => {
    await markSpringCloud(gateway, '/unrouted');
    expect(await answer('/unrouted')).toBe(-107);
  });

  it('gray narrows the choice to listed upstreams that are on and registered', async () => {
    const listed = ({ address }, on = true) => ({ protocol: 'http://', upstreamUrl: address, weight: 1, status: on });
    const gray = (...divideUpstreams) => addService(gateway, { serviceId: 'orders', gray: true, divideUpstreams });
    await untilServedBy(gateway, await gray(listed(a, false), listed(b), listed(mute)), ['B']);
    await untilServedBy(gateway, await gray(listed(mute)), ['A', 'B']);
    await untilServedBy(gateway, await gray({ ...listed(b), weight: 0 }), ['A']);
  });

  it('the last list outlasts an outage, and a change is followed after it', async () => {
    await untilServedBy(gateway, orders, ['A', 'B']);
    registry = { status: 503, instances: [record('orders', b)] };
    await until(() => expect(gateway.output()).toMatch(/status 503/));
    await untilServedBy(gateway, orders, ['A', 'B']);

    registry.status = 200;
    await untilServedBy(gateway, orders, ['B']);
    expect(gateway.output()).not.toMatch(/hush-hush/);
  });
});
