import { startUpstream, until } from '../support/net.js';
import { acmSignature, startApollo, startConsul, startNacosStandIn } from '../support/sync/config-centres.js';
import { follow } from '../support/sync/follower.js';
import { SETTINGS } from '../support/sync/publishers.js';
import { flatKeys, pathKeys, siteOf } from '../support/sync/records.js';

const under = (source, server, settings = {}) => ({
  ...SETTINGS[source]([server.address]),
  ...Object.fromEntries(Object.entries(settings).map(([key, value]) => [`shenyu.sync.${source}.${key}`, value])),
});

/** The first read and one change after it. */
async function assertFollows(source, server, settings) {
  await server.write(flatKeys(siteOf('shop')));
  const follower = follow(under(source, server, settings));
  await follower.holds(['shop']);
  await server.write(flatKeys(siteOf('next')));
  await follower.holds(['next']);
  expect(follower.status().lastError).toBeUndefined();
  return follower;
}

describe('Consul', () => {
  test('blocks for waitTime in whole seconds, and takes a 404 for an empty store', async () => {
    const consul = await startConsul();
    const keys = pathKeys(siteOf('shop'));
    await consul.write(keys);
    const follower = follow(under('consul', consul, { waitTime: 2900 }));
    await follower.holds(['shop']);
    await consul.write(Object.fromEntries(Object.keys(keys).map((key) => [key, null])));
    await follower.holds([], 'PLUGIN');
    expect(new Set(consul.calls.map(({ query }) => query.get('wait')))).toStrictEqual(new Set([null, '2s']));
  });

  test('starts again when the index goes back, as after a restore from backup', async () => {
    const consul = await startConsul();
    consul.store.index = 1000;
    await consul.write(pathKeys(siteOf('shop')));
    const follower = follow(under('consul', consul, { waitTime: 1000 }));
    await follower.holds(['shop']);
    consul.store.values.clear();
    consul.store.index = 1;
    await consul.write(pathKeys(siteOf('restored')));
    await follower.holds(['restored']);
    await until(() => expect(consul.calls.at(-1).query.get('index')).toBe(String(consul.store.index)));
  });

  test("takes no other server's 404 for an empty store, and pauses for watchDelay", async () => {
    const start = async (settings) => {
      const other = await startUpstream('', { respond: (_, response) => response.writeHead(404).end() });
      const follower = follow(under('consul', other, settings));
      await follower.reports({ state: 'disconnected', lastError: /without X-Consul-Index/ });
      expect(follower.store.swaps).toStrictEqual([]);
      return other.seen;
    };
    const [patient, eager] = [await start({ watchDelay: 600_000 }), await start()];
    await until(() => expect(eager.length).toBeGreaterThan(8));
    expect(patient.length).toBeLessThanOrEqual(2);
  });
});

describe('Nacos', () => {
  test('logs in under its context path, and again when the token is refused', async () => {
    let logins = 0;
    const logIn = (form) =>
      form.get('username') === 'reader' && form.get('password') === 'a&b c'
        ? { body: { accessToken: `token${++logins}`, tokenTtl: 18_000 } }
        : { status: 403 };
    const admits = ({ query }) => query.get('accessToken') === `token${logins}`;
    const nacos = await startNacosStandIn({ contextPath: 'centre', tenant: 'team', admits, logIn });
    const settings = { namespace: 'team', username: 'reader', password: 'a&b c', 'context-path': '/centre' };
    const follower = await assertFollows('nacos', nacos, settings);
    logins = 10;
    await nacos.write(flatKeys(siteOf('later')));
    await follower.holds(['later']);
    expect([logins, follower.status().lastError]).toStrictEqual([11, undefined]);

    const refused = follow(under('nacos', nacos, { ...settings, password: 'hunter2' }));
    await refused.reports({ state: 'disconnected', lastError: /^the login at [\d.:]+ was answered with HTTP 403$/ });
  });

  test('with ACM, finds its servers at the endpoint and signs each call', async () => {
    const admits = ({ headers }) =>
      headers['spas-accesskey'] === 'id' &&
      headers['spas-signature'] === acmSignature('acm-secret', 'cloud', headers.timestamp);
    const nacos = await startNacosStandIn({ tenant: 'cloud', admits });
    const acm = {
      enabled: true,
      endpoint: nacos.address,
      namespace: 'cloud',
      accessKey: 'id',
      secretKey: 'acm-secret',
    };
    await assertFollows('nacos', nacos, { acm, namespace: 'unused', username: 'unused' });
    expect(nacos.calls[0].path).toBe('/nacos/serverlist');
  });

  test('does not ask for a listed key that Nacos would refuse', async () => {
    const nacos = await startNacosStandIn({});
    await nacos.write({ ...flatKeys(siteOf('shop'), ''), 'discovery.divide.list': '["/shop","shop"]' });
    await follow(under('nacos', nacos)).holds(['shop'], 'DISCOVER_UPSTREAM');
  });
});

describe('Apollo', () => {
  test('reads its own cluster and namespace, and signs each call', async () => {
    const apollo = await startApollo({ application: 'edge/east/gateway', accessKey: 'apollo-secret' });
    const settings = { appId: 'edge', clusterName: 'east', namespace: 'gateway' };
    await assertFollows('apollo', apollo, { ...settings, accessKey: 'apollo-secret' });
    await follow(under('apollo', apollo, settings)).reports({ state: 'disconnected', lastError: /HTTP 401/ });
  });
});
