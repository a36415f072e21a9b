// The stand-in admin that the gateway follows, and the ways in which it errs.
import assert from 'node:assert/strict';
import { frame, snapshotFrames, startWebsocketAdmin } from '../../test/support/sync/admin.js';
import { FRESH_ADMIN, guard, PLUGINS, recordsIn, route } from '../../test/support/sync/records.js';

const GUARDED = '/synced/guarded/**';

/** Serves the route `/synced/**` to `backend`, with a guard on a part of it. */
export async function startSource(backend) {
  const admin = await startWebsocketAdmin();
  const site = [...PLUGINS, ...route('synced', backend), ...guard('guard', GUARDED)];
  const healthy = { snapshot: snapshotFrames(site), origin: undefined, answer: undefined };
  const reconnect = (behaviour) => {
    Object.assign(admin, healthy, behaviour);
    for (const socket of admin.sockets) socket.terminate();
  };
  const failsWith = (pattern) => (status) => assert.match(status.lastError ?? '', pattern);

  Object.assign(admin, healthy);
  return {
    url: admin.url,
    heal: () => reconnect(),
    /** Each has a function that begins it, and a check that the source's status shows it. */
    faults: {
      'a refused handshake': [() => reconnect({ origin: 'ws://another' }), failsWith(/HTTP 403/)],
      'half a snapshot': [
        () => reconnect({ answer: (socket, [plugins]) => (socket.send(plugins), socket.close(1011)) }),
        failsWith(/code 1011/),
      ],
      'an empty database': [
        () => reconnect({ snapshot: snapshotFrames(FRESH_ADMIN) }),
        (status) => assert.ok(status.emptySince),
      ],
      "a stall in a guard's refresh": [
        () => admin.send(frame('SELECTOR', 'REFRESH', recordsIn(guard('renamed', GUARDED), 'SELECTOR'))),
        (status) => assert.ok(status.keptGuards),
      ],
    },
  };
}
