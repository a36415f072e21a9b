import { acmSignature, startNacosStandIn } from '#test/support/sync/config-centres.js';
import { expectToFollow, followServer } from '#test/support/sync/follower.js';
import { flatKeys, siteOf } from '#test/support/sync/records.js';

describe('the Nacos source', () => {
  it('logs in under its context path, and again when the token is refused', async () => {
    let logins = 0;
    const logIn = (form) =>
      form.get('username') === 'reader' && form.get('password') === 'a&b c'
        ? { body: { accessToken: `token${++logins}`, tokenTtl: 18_000 } }
        : { status: 403 };
    const admits = ({ query }) => query.get('accessToken') === `token${logins}`;
    const nacos = await startNacosStandIn({ contextPath: 'centre', tenant: 'team', admits, logIn });
    const settings = { namespace: 'team', username: 'reader', password: 'a&b c', 'context-path': '/centre' };
    const follower = await expectToFollow('nacos', nacos, settings);
    logins = 10;
    await nacos.write(flatKeys(siteOf('later')));
    await follower.holds(['later']);
    expect([logins, follower.status().lastError]).toStrictEqual([11, undefined]);

    const refused = followServer('nacos', nacos, { ...settings, password: 'hunter2' });
    await refused.reports({ state: 'disconnected', lastError: /^the login at [\d.:]+ was answered with HTTP 403$/ });
  });

  it('with ACM, finds its servers at the endpoint and signs each call', async () => {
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
    await expectToFollow('nacos', nacos, { acm, namespace: 'unused', username: 'unused' });
    expect(nacos.calls[0].path).toBe('/nacos/serverlist');
  });

  it('does not ask for a listed key that Nacos would refuse', async () => {
    const nacos = await startNacosStandIn({});
    await nacos.write({ ...flatKeys(siteOf('shop'), ''), 'discovery.divide.list': '["/shop","shop"]' });
    await followServer('nacos', nacos).holds(['shop'], 'DISCOVER_UPSTREAM');
  });
});
