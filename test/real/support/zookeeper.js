// Debian's ZooKeeper, on loopback.
import { join } from 'node:path';
import { NO_NODE, openZooKeeper } from '#src/common/control-plane/zookeeper-session.js';
import { tempFolder, writeFiles } from '../../support/gateway.js';
import { LOOPBACK, unusedPort } from '../../support/net.js';
import { installDebianPackages } from './install.js';
import { startRestartable } from './restartable.js';

const JVM = ['-Xmx96m', '-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-cp', '/usr/share/java/zookeeper.jar'];

/** Gives `{ port, address, start, stop, restart, withSession, get, write }`. Sessions may be as short as 400 ms. */
export async function startZooKeeper() {
  installDebianPackages('zookeeper');
  const port = await unusedPort();
  const dir = tempFolder();
  const settings = {
    dataDir: join(dir, 'data'),
    clientPort: port,
    clientPortAddress: LOOPBACK,
    'admin.enableServer': false,
    tickTime: 200,
    maxSessionTimeout: 60_000,
    maxClientCnxns: 0,
    forceSync: 'no',
    preAllocSize: 1024,
  };
  const lines = Object.entries(settings).map(([name, value]) => `${name}=${value}\n`);
  writeFiles(dir, { 'zoo.cfg': lines.join('') });

  const withSession = async (work, options) => {
    const done = new AbortController();
    const timeouts = { sessionTimeoutMs: 30_000, connectionTimeoutMs: 5000 };
    try {
      const server = { host: LOOPBACK, port };
      return await work(await openZooKeeper({ server, ...timeouts, signal: done.signal, ...options }));
    } finally {
      done.abort();
    }
  };
  const unlessMissing = (error) => (error.code === NO_NODE ? undefined : Promise.reject(error));
  const get = (path) =>
    withSession(({ client, call }) =>
      call((done) => client.getData(path, done)).then(([data]) => String(data ?? ''), unlessMissing),
    );
  // The library's `removeRecursive` fails on a deep tree.
  const remove = async ({ client, call }, path) => {
    const [names] = await call((done) => client.getChildren(path, done));
    for (const name of names) await remove({ client, call }, `${path}/${name}`);
    await call((done) => client.remove(path, -1, done));
  };
  /** Writes each node in turn, with its parents; `null` deletes it and its children. */
  const write = (values) =>
    withSession(async ({ client, call }) => {
      for (const [path, value] of Object.entries(values)) {
        if (value === null) {
          await remove({ client, call }, path).catch(unlessMissing);
        } else {
          await call((done) => client.mkdirp(path, done));
          await call((done) => client.setData(path, Buffer.from(value), done));
        }
      }
    });

  const args = [...JVM, 'org.apache.zookeeper.server.ZooKeeperServerMain', join(dir, 'zoo.cfg')];
  const server = await startRestartable({ port, command: 'java', args, isUp: () => get('/') });
  return { ...server, withSession, get, write };
}
