import { onCleanup } from '#test/support/cleanup.js';
import { LOOPBACK, startUpstream, until } from '#test/support/net.js';
import { EurekaRegistry } from './eureka-registry.js';

const ordersAt = (port, status = 'UP') => [{ status, hostName: LOOPBACK, port: { $: port }, vipAddress: 'orders' }];

async function startEureka(instances) {
  const lists = { '/eureka/apps/': instances, '/eureka/apps/delta': [] };
  const respond = ({ url }, response) =>
    response.end(JSON.stringify({ applications: { application: [{ instance: lists[url] }] } }));
  const server = await startUpstream('E', { respond });
  return {
    ...server,
    set: (apps, delta = []) => Object.assign(lists, { '/eureka/apps/': apps, '/eureka/apps/delta': delta }),
  };
}

async function followEureka(...servers) {
  const settings = {
    'eureka.client.serviceUrl.defaultZone': servers.map(({ url }) => `${url}/eureka`),
    'shenyu.ribbon.serverListRefreshInterval': 20,
  };
  const reasons = [];
  const log = { info() {}, warn: (_, { reason }) => reasons.push(reason) };
  const registry = new EurekaRegistry({ setting: (key) => settings[key], log });
  onCleanup(() => registry.pause());
  await registry.current();
  const ports = () => (registry.current().get('ORDERS') ?? []).map(({ url }) => Number(url.split(':')[1]));
  return { reasons, ports, has: (expected) => until(() => expect(ports()).toStrictEqual(expected)) };
}

describe('EurekaRegistry', () => {
  afterEach(() => jest.restoreAllMocks());

  it('keeps its list for one lease when a server that has restarted lists nothing', async () => {
    const eureka = await startEureka(ordersAt(81));
    const follower = await followEureka(eureka);
    eureka.set([]);
    await until(() => expect(follower.reasons[0]).toMatch(/lists no instances and has not seen them leave/));
    expect(follower.ports()).toStrictEqual([81]);

    const now = performance.now.bind(performance);
    jest.spyOn(performance, 'now').mockImplementation(() => now() + 90_000);
    await follower.has([]);
  });

  it('turns from a server that lists nothing to one that has a list', async () => {
    const [restarted, other] = [await startEureka(ordersAt(81)), await startEureka(ordersAt(82))];
    const follower = await followEureka(restarted, other);
    restarted.set([]);
    await follower.has([82]);
  });

  it.each([
    ['has left', [], ordersAt(81)],
    ['is down', ordersAt(81, 'DOWN'), []],
  ])('drops a last instance that %s', async (_, apps, delta) => {
    const eureka = await startEureka(ordersAt(81));
    const follower = await followEureka(eureka);
    eureka.set(apps, delta);
    await follower.has([]);
    expect(follower.reasons).toStrictEqual([]);
  });
});
