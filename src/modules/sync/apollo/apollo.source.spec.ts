import { startApollo } from '#test/support/sync/config-centres.js';
import { expectToFollow, followServer } from '#test/support/sync/follower.js';

describe('the Apollo source', () => {
  it('follows a server with incremental sync, on one link', async () => {
    await expectToFollow('apollo', await startApollo({ incremental: true }));
  });

  it.each([
    ['a 404', { status: 404 }, /HTTP 404/],
    ['a page', { body: '<html></html>' }, /not answered with JSON/],
    ['other JSON', { body: { status: 'UP' } }, /configurations must be an object/],
  ])('keeps its records when reads are answered with %s', async (_, answer, lastError) => {
    const apollo = await startApollo();
    const follower = await expectToFollow('apollo', apollo);
    apollo.store.intercept = ({ path }) => (path.startsWith('/configs/') ? answer : undefined);
    await apollo.write({ other: 'x' });
    await follower.reports({ state: 'disconnected', stale: true, lastError });
    expect(follower.store.keys('SELECTOR')).toStrictEqual(['next']);
  });

  it('is not connected by a "not modified" to its first read', async () => {
    const apollo = await startApollo();
    apollo.store.intercept = ({ path }) => (path.startsWith('/configs/') ? { status: 304 } : undefined);
    await followServer('apollo', apollo).reports({ state: 'disconnected', lastError: /configurations must be/ });
  });

  it('passes over a config server that is listed without an address', async () => {
    const apollo = await startApollo();
    const body = [{}, { homepageUrl: apollo.url }];
    apollo.store.intercept = ({ path }) => (path === '/services/config' ? { body } : undefined);
    await expectToFollow('apollo', apollo);
  });

  it('reads its own cluster and namespace, and signs each call', async () => {
    const apollo = await startApollo({ application: 'edge/east/gateway', accessKey: 'apollo-secret' });
    const settings = { appId: 'edge', clusterName: 'east', namespace: 'gateway' };
    await expectToFollow('apollo', apollo, { ...settings, accessKey: 'apollo-secret' });
    await followServer('apollo', apollo, settings).reports({ state: 'disconnected', lastError: /HTTP 401/ });
  });
});
