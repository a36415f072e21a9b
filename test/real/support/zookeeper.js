// ZooKeeper on loopback: Debian's 3.8, or 3.9 from Maven. They differ in which calls an ACL refuses.
import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import net from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { ACL, Id } from 'node-zookeeper-client';
import { NO_NODE, openZooKeeper } from '#src/common/control-plane/zookeeper-session.js';
import { tempFolder, writeFiles } from '../../support/gateway.js';
import { LOOPBACK, unusedPort } from '../../support/net.js';
import { cacheFolder, installDebianPackages } from './install.js';
import { startRestartable } from './restartable.js';

const JVM = ['-Xmx96m', '-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];
const OWNER = 'owner:zookeeper-test-password';
const MAVEN_RELEASE = '3.9.6';

const dependency = (group, artifact, version) =>
  `<dependency><groupId>${group}</groupId><artifactId>${artifact}</artifactId><version>${version}</version></dependency>`;

// The server needs the last two, which ZooKeeper's own POM leaves to whoever runs it.
const POM = `<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>test</groupId>
  <artifactId>store</artifactId>
  <version>1</version>
  <dependencies>
    ${dependency('org.apache.zookeeper', 'zookeeper', MAVEN_RELEASE)}
    ${dependency('io.dropwizard.metrics', 'metrics-core', '4.1.12.1')}
    ${dependency('org.xerial.snappy', 'snappy-java', '1.1.10.5')}
  </dependencies>
</project>`;

/** Each installs a release, and gives its class path. */
const INSTALLERS = {
  3.8() {
    installDebianPackages('zookeeper');
    return '/usr/share/java/zookeeper.jar';
  },
  3.9() {
    installDebianPackages('maven', 'default-jdk-headless');
    const dir = join(cacheFolder('zookeeper'), MAVEN_RELEASE);
    const done = join(dir, 'fetched');
    if (!existsSync(done)) {
      writeFiles(dir, { 'pom.xml': POM });
      execFileSync('mvn', ['-B', '-q', 'dependency:copy-dependencies'], { cwd: dir, stdio: 'inherit' });
      writeFileSync(done, '');
    }
    return join(dir, 'target/dependency/*');
  },
};

/**
 * Gives `{ port, address, start, stop, hang, restart, withSession, get, write, restrict }`. Sessions may be as short as
 * 400 ms.
 */
export const startZooKeeper = (release = '3.8') => startMember(INSTALLERS[release](), {});

/** Three members of 3.9, the leader last. A follower goes on serving for a minute without a word from the leader. */
export async function startZooKeeperEnsemble() {
  const classPath = INSTALLERS['3.9']();
  const settings = { initLimit: 300, syncLimit: 300 };
  const ids = [1, 2, 3];
  for (const id of ids) settings[`server.${id}`] = `${LOOPBACK}:${await unusedPort()}:${await unusedPort()}`;
  const members = await Promise.all(ids.map((id) => startMember(classPath, settings, id)));
  const leads = await Promise.all(
    members.map(async ({ port }) => /Mode: leader/.test(await text(net.connect(port, LOOPBACK).end('srvr')))),
  );
  return [...members.filter((_, index) => !leads[index]), members[leads.indexOf(true)]];
}

async function startMember(classPath, ensemble, id = 1) {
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
    ...ensemble,
  };
  const lines = Object.entries(settings).map(([name, value]) => `${name}=${value}\n`);
  writeFiles(dir, { 'zoo.cfg': lines.join(''), 'data/myid': String(id) });

  const withSession = async (work, options) => {
    const done = new AbortController();
    const timeouts = { sessionTimeoutMs: 30_000, connectionTimeoutMs: 5000 };
    try {
      const servers = [{ host: LOOPBACK, port }];
      return await work(await openZooKeeper({ servers, ...timeouts, digest: OWNER, signal: done.signal, ...options }));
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

  /** Leaves others only `rights`, a mask of `Permission`, on a node. The functions here keep all rights. */
  const restrict = (path, rights = 0) => {
    const acls = [...ACL.CREATOR_ALL_ACL, ...(rights ? [new ACL(rights, Id.ANYONE_ID_UNSAFE)] : [])];
    return withSession(({ client, call }) => call((done) => client.setACL(path, acls, done)));
  };

  const args = [...JVM, '-cp', classPath, 'org.apache.zookeeper.server.quorum.QuorumPeerMain', join(dir, 'zoo.cfg')];
  const server = await startRestartable({ port, command: 'java', args, isUp: () => get('/') });
  return { ...server, withSession, get, write, restrict };
}
