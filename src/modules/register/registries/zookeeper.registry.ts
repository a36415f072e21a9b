import { posix } from 'node:path';
import type { Stat } from 'node-zookeeper-client';
import { openZooKeeper, parseZooKeeperUrl } from '../../../common/control-plane/zookeeper-session.js';
import { type Join, pathOf, payloadOf } from './registry.js';

const EPHEMERAL = 1;
const ANY_VERSION = -1;

export const joinZooKeeper: Join = async (instance, { serverLists, props }, { pick, signal }) => {
  const { servers, chroot } = parseZooKeeperUrl(serverLists.join(','))!;
  const { client, call, lost } = await openZooKeeper({
    server: pick(servers),
    sessionTimeoutMs: props.sessionTimeout,
    connectionTimeoutMs: props.connectionTimeout,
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

  // Creating a parent that exists still needs the right to, which an account may lack.
  if (!(await statOf(posix.dirname(path)))) await call((done) => client.mkdirp(posix.dirname(path), done));
  // The node of an earlier session would vanish when that expires. One transaction leaves no gap.
  const transaction = client.transaction();
  if (await statOf(path)) transaction.remove(path, ANY_VERSION);
  transaction.create(path, Buffer.from(payloadOf(instance)), EPHEMERAL);
  await call((done) => transaction.commit(done));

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
