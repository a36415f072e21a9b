// What holds for every source, through one of each kind of decoder.
import { startLink } from '#test/support/link.js';
import { until } from '#test/support/net.js';
import { startHttpAdmin, startWebsocketAdmin } from '#test/support/sync/admin.js';
import { startApollo, startConsul } from '#test/support/sync/config-centres.js';
import { followServer } from '#test/support/sync/follower.js';
import { flatPublisher, httpPublisher, pathPublisher, websocketPublisher } from '#test/support/sync/publishers.js';
import { guard, siteOf } from '#test/support/sync/records.js';

const DENY = guard('deny', '/shop/admin');

const SOURCES = {
  websocket: [startWebsocketAdmin, websocketPublisher],
  http: [startHttpAdmin, httpPublisher],
  consul: [startConsul, pathPublisher],
  apollo: [startApollo, flatPublisher],
};

async function start(source) {
  const [startServer, publisherFor] = SOURCES[source];
  const server = await startServer();
  const { publish } = publisherFor(server);
  await publish([...siteOf('shop'), ...DENY]);
  const link = await startLink(server.port);
  const follower = followServer(source, link);
  await follower.holds(['deny', 'shop']);
  return { publish, link, follower };
}

describe('SourceRunner', () => {
  it.each(Object.keys(SOURCES))('lets %s delete every route on a link that has come back', async (source) => {
    const { publish, link, follower } = await start(source);
    link.cut();
    await follower.reports({ state: 'disconnected' });
    link.restore();
    await follower.reports({ state: 'connected' });
    await publish(siteOf());
    await follower.holds([]);
    await follower.reports({ stale: false, emptySince: undefined });
  });

  describe.each(['http', 'consul', 'apollo'])('from %s', (source) => {
    it.each(['SELECTOR', 'RULE'])('keeps a guard without its %s records until it is deleted whole', async (lost) => {
      const { publish, follower } = await start(source);
      await publish([...siteOf('shop'), ...DENY.filter(([group]) => group !== lost)]);
      await until(() => expect(follower.status().keptGuards).toMatchObject([{ plugin: 'waf', selector: 'deny' }]));
      await publish([...siteOf('next'), ...DENY.filter(([group]) => group !== lost)]);
      await follower.holds(['deny', 'next']);
      await follower.holds(['deny-r', 'next-r'], 'RULE');

      await publish(siteOf('next'));
      await follower.holds(['next']);
      await follower.holds(['next-r'], 'RULE');
      expect(follower.lines.join()).not.toMatch(/was not made whole/);
    });
  });
});
