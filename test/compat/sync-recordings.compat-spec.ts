// Replays what real admins published through all seven sources.
import { setTimeout as delay } from 'node:timers/promises';
import { startEtcd } from '../real/support/etcd.js';
import { INSTALL_TIMEOUT_MS } from '../real/support/install.js';
import { startNacos } from '../real/support/nacos.js';
import { startZooKeeper } from '../real/support/zookeeper.js';
import { startUpstream } from '../support/net.js';
import { readRecording, stepNames } from '../support/recordings.js';
import { startHttpAdmin, startWebsocketAdmin } from '../support/sync/admin.js';
import { startApollo, startConsul } from '../support/sync/config-centres.js';
import { SETTINGS } from '../support/sync/publishers.js';
import { startSyncedGateway } from '../support/sync/synced-gateway.js';

const SETTLE_MS = 200;
const TIMING = { 'yugate.sync.settleMs': SETTLE_MS, 'yugate.sync.silenceMs': 30_000 };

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

const startEcho = (name) => startUpstream(name, { respond: ({ url }, response) => response.end(`${name} ${url}`) });

async function expectNoFaults(gateway) {
  const { rejected, sync } = await gateway.status();
  expect({ rejected, lastError: sync[0].lastError }).toStrictEqual({ rejected: [], lastError: undefined });
}

describe.each(['2.6.1', '2.7.1'])('admin %s', (version) => {
  describe.each(Object.keys(PLAYERS))('through %s', (source) => {
    let steps, server, play, gateway;

    async function startReadyGateway() {
      const started = await startSyncedGateway({
        ...SETTINGS[source]([server.address]),
        ...server.settings,
        ...TIMING,
      });
      await started.becomesReady();
      return started;
    }

    beforeAll(async () => {
      const recording = readRecording(version, await startEcho('A'), await startEcho('B'));
      steps = recording.steps;
      ({ server, play } = await PLAYERS[source](recording));
      // The first step is what the gateway finds when it starts.
      await play(steps[0]);
      gateway = await startReadyGateway();
    }, INSTALL_TIMEOUT_MS);

    it.each(stepNames(version).map((name, index) => [name, index]))('%s', async (_, index) => {
      if (index > 0) await play(steps[index]);
      // Some steps expect no change, which must still be so once they have been applied.
      await delay(2 * SETTLE_MS);
      await gateway.serves(steps[index].expect);
    });

    it('a gateway started afterwards serves the last state', async () => {
      const fresh = await startReadyGateway();
      await fresh.serves(steps.at(-1).expect);
      await expectNoFaults(fresh);
    });

    it('the gateway that followed every step has rejected nothing and met no error', () => expectNoFaults(gateway));
  });
});
