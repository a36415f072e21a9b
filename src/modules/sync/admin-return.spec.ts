// How long the two sources that talk to admin wait between attempts. The waits are recorded, not sat through.
import http from 'node:http';
import { Backoff } from '#src/common/control-plane/backoff.js';
import { startLink } from '#test/support/link.js';
import { serve, until } from '#test/support/net.js';
import { startHttpAdmin, startWebsocketAdmin } from '#test/support/sync/admin.js';
import { follow } from '#test/support/sync/follower.js';
import { httpPublisher, SETTINGS, websocketPublisher } from '#test/support/sync/publishers.js';
import { siteOf } from '#test/support/sync/records.js';

const DEFAULT_DELAYS = { 'yugate.sync.retryMinMs': 500, 'yugate.sync.retryMaxMs': 10_000 };

function recordDelays() {
  const delays = [];
  for (const method of ['nextMs', 'nextWhileAwayMs']) {
    const real = Backoff.prototype[method];
    jest.spyOn(Backoff.prototype, method).mockImplementation(function () {
      delays.push(real.call(this));
      return 1;
    });
  }
  return () => until(() => expect(delays.length).toBeGreaterThanOrEqual(10)).then(() => delays);
}

const answering = (status) => serve(http.createServer((_, response) => response.writeHead(status).end()));

describe.each([
  ['websocket', startWebsocketAdmin, websocketPublisher],
  ['http', startHttpAdmin, httpPublisher],
])('the %s source', (source, startAdmin, publisherFor) => {
  const followAt = ({ address }) => follow({ ...SETTINGS[source]([address]), ...DEFAULT_DELAYS });
  afterEach(() => jest.restoreAllMocks());

  it('tries a stopped admin every second, logs that once, and follows it when it returns', async () => {
    const admin = await startAdmin();
    await publisherFor(admin).publish(siteOf('shop'));
    await admin.stop();
    const tenDelays = recordDelays();
    const follower = followAt(admin);

    const delays = await tenDelays();
    expect(Math.max(...delays)).toBeLessThanOrEqual(1000);
    expect(Math.min(...delays)).toBeGreaterThanOrEqual(500);
    expect(follower.lines).toHaveLength(1);
    await admin.start();
    await follower.holds(['shop']);
  });

  it('does the same behind a forwarder that drops each connection', async () => {
    const link = await startLink((await startAdmin()).port);
    link.cut();
    const tenDelays = recordDelays();
    followAt(link);
    expect(Math.max(...(await tenDelays()))).toBeLessThanOrEqual(1000);
  });

  it('does the same behind a proxy that answers 502', async () => {
    const tenDelays = recordDelays();
    followAt(await answering(502));
    expect(Math.max(...(await tenDelays()))).toBeLessThanOrEqual(1000);
  });

  it('backs off from an admin that refuses it', async () => {
    const tenDelays = recordDelays();
    followAt(await answering(403));
    expect((await tenDelays())[9]).toBeGreaterThanOrEqual(5000);
  });
});
