import { posix } from 'node:path';
import type { Stat } from 'node-zookeeper-client';
import { rotated } from '../../../common/control-plane/first-to-answer.js';
import {
  codeOf,
  NO_NODE,
  NODE_EXISTS,
  openZooKeeper,
  parseZooKeeperUrl,
} from '../../../common/control-plane/zookeeper-session.js';
import { type Join, pathOf, payloadOf } from './registry.js';

const EPHEMERAL = 1;
const ANY_VERSION = -1;

function unlessExists(error: unknown): void {
  if (codeOf(error) !== NODE_EXISTS) throw error;
}

export const joinZooKeeper: Join = async (instance, { serverLists, props }, { number, signal }) => {
  const { servers, chroot } = parseZooKeeperUrl(serverLists.join(','))!;
  const { client, call, lost } = await openZooKeeper({
    servers: rotated(servers, number),
    sessionTimeoutMs: props.sessionTimeout,
    connectionTimeoutMs: props.connectionTimeout,
    // A hung member is left while half of the session remains, so the next one takes the node over without a gap.
    silentShare: 1 / 3,
    digest: props.digest,
    signal,
  });
  const path = chroot + pathOf(instance);
  const statOf = async (node: string, watcher?: () => void) => {
    const [stat] = await call<[Stat | null]>((done) =>
      watcher ? client.exists(node, watcher, done) : client.exists(node, done),
    );
    return stat;
  };

  // ZooKeeper checks the right to create a node before it says that the node exists, and newer releases let only a reader
  // ask whether it does. So a parent is touched only when its child could not be made for lack of it.
  const withParents = async (node: string, create: () => Promise<unknown>): Promise<void> => {
    try {
      await create();
    } catch (error) {
      if (codeOf(error) !== NO_NODE) throw error;
      const parent = posix.dirname(node);
      await withParents(parent, () => call((done) => client.create(parent, done)).catch(unlessExists));
      await create();
    }
  };
  await withParents(path, async () => {
    // The node of an earlier session would vanish when that expires. One transaction leaves no gap.
    const transaction = client.transaction();
    if (await statOf(path)) transaction.remove(path, ANY_VERSION);
    transaction.create(path, Buffer.from(payloadOf(instance)), EPHEMERAL);
    await call((done) => transaction.commit(done));
  });

  const untilRemoved = () =>
    new Promise((_, reject) => {
      const watch = () => {
        statOf(path, watch).then((stat) => stat ?? reject(new Error('its node was removed')), reject);
      };
      watch();
    });
  return {
    keep: () => Promise.race([lost, untilRemoved()]),
    async leave() {
      // A successor at the same address may have taken the node over.
      const owner = (await statOf(path))?.ephemeralOwner;
      if (owner?.equals(client.getSessionId())) await call((done) => client.remove(path, ANY_VERSION, done));
    },
  };
};
