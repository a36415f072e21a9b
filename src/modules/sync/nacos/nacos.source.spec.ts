import { until } from '#test/support/net.js';
import { acmSignature, startNacosStandIn } from '#test/support/sync/config-centres.js';
import { expectToFollow, followServer } from '#test/support/sync/follower.js';
import { flatKeys, NAMESPACE, siteOf } from '#test/support/sync/records.js';

const PAGE = '<html><body>Please sign in</body></html>';

const isRead = ({ path }) => path.endsWith('/cs/configs');
const isPoll = ({ path }) => path.endsWith('/listener');

describe('the Nacos source', () => {
  it.each([
    ['an empty 404', { status: 404 }],
    ['the 404 of a Nacos without the v1 API', { status: 404, body: { status: 404, error: 'Not Found' } }],
    ['a page', { body: PAGE }],
    ['an empty 200', {}],
    ['an empty list', { body: [] }],
  ])('keeps its records when reads are answered with %s', async (_, answer) => {
    const nacos = await startNacosStandIn({});
    const follower = await expectToFollow('nacos', nacos);
    nacos.store.intercept = (call) => (isRead(call) ? answer : undefined);
    await nacos.write(flatKeys(siteOf('later')));
    await follower.reports({ state: 'disconnected', stale: true, lastError: /not by Nacos's v1 config API/ });
    expect(follower.store.keys('SELECTOR')).toStrictEqual(['next']);
    nacos.store.intercept = undefined;
    await follower.holds(['later']);
  });

  it('takes no page for the answer to a poll, or for the list of ACM servers', async () => {
    const nacos = await startNacosStandIn({});
    nacos.store.intercept = (call) => (isRead(call) ? undefined : { body: PAGE });
    await followServer('nacos', nacos).reports({ lastError: /a poll .* was not answered with a list of keys/ });
    const acm = { enabled: true, endpoint: nacos.address };
    await followServer('nacos', nacos, { acm }).reports({ lastError: /listed no ACM servers/ });
  });

  it.each([409, 429, 503])('reads a key again after a passing %d, on the same link', async (status) => {
    const nacos = await startNacosStandIn({});
    const refusals = [{ status }, { status }];
    nacos.store.intercept = ({ query }) => (query.get('dataId')?.endsWith('.next') ? refusals.pop() : undefined);
    await expectToFollow('nacos', nacos);
    expect(refusals).toStrictEqual([]);
  });

  it('turns to the next server when a refusal does not pass', async () => {
    const [sick, well] = [await startNacosStandIn({}), await startNacosStandIn({})];
    sick.store.intercept = () => ({ status: 409 });
    await well.write(flatKeys(siteOf('shop')));
    const follower = followServer('nacos', { address: `${sick.address},${well.address}` });
    await follower.holds(['shop']);
    expect(follower.status().lastError).toBe(`a read at ${sick.address} was answered with HTTP 409`);
  });

  it("needs no right to read 2.6.1's keys while 2.7's are there", async () => {
    const admits = (call) => isPoll(call) || call.query.get('dataId').startsWith(NAMESPACE);
    await expectToFollow('nacos', await startNacosStandIn({ admits }));
  });

  it('reads without a token while the server refuses the login but asks for none', async () => {
    const auth = { isOn: false, logins: 0 };
    const logIn = () => (auth.logins++, auth.isOn ? { body: { accessToken: 'token' } } : { status: 403 });
    const admits = ({ query }) => !auth.isOn || query.get('accessToken') === 'token';
    const nacos = await startNacosStandIn({ admits, logIn });
    const follower = await expectToFollow('nacos', nacos, { username: 'nacos', password: 'nacos' });
    auth.isOn = true;
    await nacos.write(flatKeys(siteOf('later')));
    await follower.holds(['later']);
    expect([auth.logins, follower.status().lastError]).toStrictEqual([2, undefined]);
  });

  it('names no namespace for `public`, in reads and in polls', async () => {
    const nacos = await startNacosStandIn({});
    await expectToFollow('nacos', nacos, { namespace: 'public' });
    expect(nacos.calls.filter(({ url, form }) => `${url}${form}`.includes('public'))).toStrictEqual([]);
  });

  it('slows down while polls name a key that has not changed', async () => {
    const nacos = await startNacosStandIn({});
    const polledAt = [];
    nacos.store.intercept = (call) => {
      if (!isPoll(call)) return undefined;
      polledAt.push(performance.now());
      return { body: encodeURIComponent(`${NAMESPACE}.plugin.list\x02DEFAULT_GROUP\x01`) };
    };
    followServer('nacos', nacos);
    await until(() => expect(polledAt.length).toBeGreaterThan(3));
    expect(polledAt[3] - polledAt[2]).toBeGreaterThan(750);
  });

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

  it('goes on past listed keys that Nacos would refuse', async () => {
    const nacos = await startNacosStandIn({});
    await nacos.write({ ...flatKeys(siteOf('shop'), ''), 'discovery.divide.list': '["/shop","商店","shop"]' });
    const follower = followServer('nacos', nacos);
    await follower.holds(['shop'], 'DISCOVER_UPSTREAM');
    await nacos.write({ 'discovery.divide.shop': null });
    await follower.holds([], 'DISCOVER_UPSTREAM');
    expect(follower.status().lastError).toBeUndefined();
  });
});
