// Replays what real admins published through all seven sources.
import { setTimeout as delay } from 'node:timers/promises';
import { startEtcd } from '../real/support/etcd.js';
import { startNacos } from '../real/support/nacos.js';
import { startZooKeeper } from '../real/support/zookeeper.js';
import { startUpstream } from '../support/net.js';
import { readRecording } from '../support/recordings.js';
import { startHttpAdmin, startWebsocketAdmin } from '../support/sync/admin.js';
import { startApollo, startConsul } from '../support/sync/config-centres.js';
import { SETTINGS } from '../support/sync/publishers.js';
import { startSyncedGateway } from '../support/sync/synced-gateway.js';

const SETTLE_MS = 200;

const store = (start, field) => async () => {
  const server = await start();
  return { server, play: (step) => server.write(step[field]) };
};

/** Each gives the server and a function that plays one step on it. */
const PLAYERS = {
  async websocket({ steps, websocketAfterReconnect }) {
    const server = await startWebsocketAdmin();
    // A recorded answer to RUNNING_MODE is among the frames.
    server.mode = undefined;
    const play = (step) => {
      if (step === steps[0]) server.snapshot = step.websocket;
      else server.send(...step.websocket);
      if (step === steps.at(-1)) server.snapshot = websocketAfterReconnect;
    };
    return { server, play };
  },
  async http({ steps }) {
    const server = await startHttpAdmin({ groups: Object.keys(steps[0].http) });
    return { server, play: (step) => server.load(step.http) };
  },
  zookeeper: store(startZooKeeper, 'zookeeper'),
  etcd: store(startEtcd, 'etcd'),
  consul: store(startConsul, 'etcd'),
  nacos: store(startNacos, 'nacos'),
  apollo: store(startApollo, 'nacos'),
};

for (const version of ['2.6.1', '2.7.1']) {
  for (const [source, startPlayer] of Object.entries(PLAYERS)) {
    test(`admin ${version} through ${source}`, async () => {
      const echo = (name) => startUpstream(name, { respond: ({ url }, response) => response.end(`${name} ${url}`) });
      const recording = readRecording(version, await echo('A'), await echo('B'));
      const { server, play } = await startPlayer(recording);
      const timing = { 'yugate.sync.settleMs': SETTLE_MS, 'yugate.sync.silenceMs': 30_000 };
      const start = async () => {
        const gateway = await startSyncedGateway({
          ...SETTINGS[source]([server.address]),
          ...server.settings,
          ...timing,
        });
        await gateway.eventually(async () => expect(await gateway.isReady()).toBeTruthy());
        return gateway;
      };

      let gateway;
      for (const step of recording.steps) {
        await play(step);
        gateway ??= await start();
        // Some steps expect no change, which must still be so once they have been applied.
        await delay(2 * SETTLE_MS);
        await t.test(step.name, () => gateway.serves(step.expect));
      }
      const fresh = await start();
      await t.test('a gateway started afterwards', () => fresh.serves(recording.steps.at(-1).expect));
      for (const each of [gateway, fresh]) {
        const { rejected, sync } = await each.status();
        expect({ rejected, lastError: sync[0].lastError }).toStrictEqual({ rejected: [], lastError: undefined });
      }
    });
  }
}
