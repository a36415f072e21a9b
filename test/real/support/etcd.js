// Debian's etcd, on loopback.
import { join } from 'node:path';
import { tempFolder } from '../../support/gateway.js';
import { LOOPBACK, request, unusedPort } from '../../support/net.js';
import { installDebianPackages } from './install.js';
import { startRestartable } from './restartable.js';

export const base64 = (text) => Buffer.from(text).toString('base64');

/** Gives `{ port, address, url, start, stop, hang, restart, call, get, write, requireLogin }`. `call` is etcd's JSON API under /v3. */
export const startEtcd = async () => (await startEtcdCluster(1))[0];

/** Gives the members, each as `startEtcd` does. */
export async function startEtcdCluster(size) {
  installDebianPackages('etcd-server');
  const members = [];
  for (let index = 0; index < size; index++) {
    members.push({ name: `m${index}`, port: await unusedPort(), peerUrl: `http://${LOOPBACK}:${await unusedPort()}` });
  }
  const cluster = members.map(({ name, peerUrl }) => `${name}=${peerUrl}`).join();
  return Promise.all(members.map((member) => startMember(member, cluster)));
}

async function startMember({ name, port, peerUrl }, cluster) {
  const clientUrl = `http://${LOOPBACK}:${port}`;
  const flags = {
    name,
    'data-dir': join(tempFolder(), 'data'),
    'listen-client-urls': clientUrl,
    'advertise-client-urls': clientUrl,
    'listen-peer-urls': peerUrl,
    'initial-advertise-peer-urls': peerUrl,
    'initial-cluster': cluster,
    'bcrypt-cost': 4,
  };
  let rootPassword;
  const call = async (path, json) => {
    const login =
      rootPassword &&
      (await request(port, '/v3/auth/authenticate', { json: { name: 'root', password: rootPassword } }));
    const reply = await request(port, `/v3/${path}`, { json, headers: login && { authorization: login.json.token } });
    expect(reply.status, reply.text).toBe(200);
    return reply.json;
  };
  const get = async (key) => {
    const [entry] = (await call('kv/range', { key: base64(key) })).kvs ?? [];
    return entry && Buffer.from(entry.value ?? '', 'base64').toString();
  };
  /** Writes each key in turn; `null` deletes it. */
  const write = async (values) => {
    for (const [key, value] of Object.entries(values)) {
      if (value === null) await call('kv/deleterange', { key: base64(key) });
      else await call('kv/put', { key: base64(key), value: base64(value) });
    }
  };
  /** Turns authentication on. The other functions go on as root. */
  const requireLogin = async () => {
    await call('auth/user/add', { name: 'root', password: 'root-password' });
    await call('auth/role/add', { name: 'root' });
    await call('auth/user/grant', { user: 'root', role: 'root' });
    await call('auth/enable', {});
    rootPassword = 'root-password';
  };
  const args = Object.entries(flags).map(([flag, value]) => `--${flag}=${value}`);
  const server = await startRestartable({ port, command: 'etcd', args, isUp: () => get('/') });
  return { ...server, call, get, write, requireLogin };
}
