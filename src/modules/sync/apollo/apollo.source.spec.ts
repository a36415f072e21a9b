import { startApollo } from '#test/support/sync/config-centres.js';
import { expectToFollow, followServer } from '#test/support/sync/follower.js';

describe('the Apollo source', () => {
  it('reads its own cluster and namespace, and signs each call', async () => {
    const apollo = await startApollo({ application: 'edge/east/gateway', accessKey: 'apollo-secret' });
    const settings = { appId: 'edge', clusterName: 'east', namespace: 'gateway' };
    await expectToFollow('apollo', apollo, { ...settings, accessKey: 'apollo-secret' });
    await followServer('apollo', apollo, settings).reports({ state: 'disconnected', lastError: /HTTP 401/ });
  });
});
