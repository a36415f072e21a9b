// Debian's Redis on loopback: alone, behind a sentinel, or as a cluster.
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { tempFolder } from '../../support/gateway.js';
import { LOOPBACK, until, unusedPort } from '../../support/net.js';
import { installDebianPackages } from './install.js';
import { startRestartable } from './restartable.js';

export const PASSWORD = 'redis-test-password';
export const LOCKED = [`requirepass ${PASSWORD}`, `masterauth ${PASSWORD}`];

/** `cli(...args)` runs a command on the server and gives what it printed. */
export async function startRedis(lines = LOCKED, command = 'redis-server') {
  installDebianPackages('redis-server', 'redis-sentinel');
  const port = await unusedPort();
  const dir = tempFolder({ 'redis.conf': [`bind ${LOOPBACK}`, `port ${port}`, ...lines].join('\n') });
  const env = { ...process.env, REDISCLI_AUTH: lines.includes(LOCKED[0]) ? PASSWORD : undefined };
  const cli = async (...args) =>
    (await promisify(execFile)('redis-cli', ['-h', LOOPBACK, '-p', port, ...args].map(String), { env })).stdout.trim();
  const isUp = async () => expect(await cli('ping')).toBe('PONG');
  const args = [join(dir, 'redis.conf')];
  return { ...(await startRestartable({ port, command, args, options: { cwd: dir }, isUp })), cli };
}

export async function startRedisSentinel() {
  const master = await startRedis([...LOCKED, 'repl-diskless-sync-delay 0']);
  const replica = await startRedis([...LOCKED, `replicaof ${LOOPBACK} ${master.port}`]);
  await until(async () => expect(await replica.cli('info', 'replication')).toMatch(/master_link_status:up/));
  const lines = [
    `sentinel monitor main ${LOOPBACK} ${master.port} 1`,
    `sentinel auth-pass main ${PASSWORD}`,
    'sentinel down-after-milliseconds main 3000',
  ];
  const sentinel = await startRedis(lines, 'redis-sentinel');
  await until(async () => expect(await sentinel.cli('sentinel', 'replicas', 'main')).toMatch(/master-link-status\nok/));
  return { master, replica, sentinel };
}

export async function startRedisCluster(lines = []) {
  const nodes = [];
  for (const slots of [
    [0, 5000],
    [5001, 11_000],
    [11_001, 16_383],
  ]) {
    const busPort = await unusedPort();
    const node = await startRedis([...LOCKED, 'cluster-enabled yes', `cluster-port ${busPort}`, ...lines]);
    await node.cli('cluster', 'addslotsrange', ...slots);
    await nodes[0]?.cli('cluster', 'meet', LOOPBACK, node.port, busPort);
    nodes.push({ ...node, busPort });
  }
  // Without full coverage a node says `ok` before it knows all the others, and would lose its majority with the first.
  const isWhole = /state:ok.*slots_ok:16384/s;
  for (const { cli } of nodes) await until(async () => expect(await cli('cluster', 'info')).toMatch(isWhole), 60_000);
  return nodes;
}
