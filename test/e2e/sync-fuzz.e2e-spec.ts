import fc from 'fast-check';
import { startUpstream } from '../support/net.js';
import { frame, snapshotFrames, startWebsocketAdmin } from '../support/sync/admin.js';
import { anyFrame, SEED } from '../support/sync/arbitraries.js';
import { SETTINGS } from '../support/sync/publishers.js';
import { PLUGINS, route } from '../support/sync/records.js';
import { NO_SELECTOR, startSyncedGateway } from '../support/sync/synced-gateway.js';

describe('sync from an admin that sends junk', () => {
  it('a gateway lives through any frames, and a reconnect puts it right', async () => {
    const [admin, a] = [await startWebsocketAdmin(), await startUpstream()];
    admin.snapshot = snapshotFrames([...PLUGINS, ...route('shop', a)]);
    const timing = { 'yugate.sync.settleMs': 0, 'yugate.sync.silenceMs': 60_000 };
    const gateway = await startSyncedGateway({ ...SETTINGS.websocket([admin.address]), ...timing });
    await gateway.serves({ '/shop/1': 'A' });

    for (const text of fc.sample(anyFrame, { seed: SEED, numRuns: 250 })) {
      admin.send(text);
      await gateway.source();
    }
    admin.send('['.repeat(200_000), frame('RULE', 'UPDATE', [0]).replace('0', '['.repeat(50_000) + ']'.repeat(50_000)));
    admin.send(frame('META_DATA', 'UPDATE', [{ id: 'the-end' }]));
    const rejectedKeys = async () => (await gateway.status()).rejected.map(({ key }) => key);
    await gateway.eventually(async () => expect(await rejectedKeys()).toContain('the-end'));
    expect(admin.handshakes).toHaveLength(1);

    admin.snapshot = snapshotFrames([...PLUGINS, ...route('next', a)]);
    for (const socket of admin.sockets) socket.terminate();
    await gateway.eventually(async () => expect(await rejectedKeys()).toStrictEqual([]));
    await gateway.serves({ '/next/1': 'A', '/shop/1': NO_SELECTOR, '/fuzz/1': NO_SELECTOR });
    expect(gateway.output()).not.toMatch(/were not applied/);
  });
});
