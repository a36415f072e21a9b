// Debian's etcd, on loopback.
import { join } from 'node:path';
import { tempFolder } from '../../support/gateway.js';
import { LOOPBACK, request, unusedPort } from '../../support/net.js';
import { installDebianPackages } from './install.js';
import { startRestartable } from './restartable.js';

const base64 = (text) => Buffer.from(text).toString('base64');

/** Gives `{ port, address, url, start, stop, restart, call, get, write }`. `call` is etcd's JSON API under /v3. */
export async function startEtcd() {
  installDebianPackages('etcd-server');
  const port = await unusedPort();
  const clientUrl = `http://${LOOPBACK}:${port}`;
  const peerUrl = `http://${LOOPBACK}:${await unusedPort()}`;
  const flags = {
    'data-dir': join(tempFolder(), 'data'),
    'listen-client-urls': clientUrl,
    'advertise-client-urls': clientUrl,
    'listen-peer-urls': peerUrl,
    'initial-advertise-peer-urls': peerUrl,
    'initial-cluster': `default=${peerUrl}`,
  };
  const call = async (path, json) => {
    const reply = await request(port, `/v3/${path}`, { json });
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
  const args = Object.entries(flags).map(([name, value]) => `--${name}=${value}`);
  return { ...(await startRestartable({ port, command: 'etcd', args, isUp: () => get('/') })), call, get, write };
}
