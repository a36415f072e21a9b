// conda-forge's Consul, as one server on loopback.
import { join } from 'node:path';
import { tempFolder } from '../../support/gateway.js';
import { LOOPBACK, request, unusedPort } from '../../support/net.js';
import { installCondaProgram } from './install.js';
import { startRestartable } from './restartable.js';

const MASTER_TOKEN = 'consul-master-secret';
const ANONYMOUS_TOKEN_ID = '00000000-0000-0000-0000-000000000002';
const OFF = -1;

/**
 * Gives `{ port, address, url, start, stop, restart, call, write, createToken, allowAnonymous }`.
 * `call` is the API under /v1, with every right. With `acl`, which adds to Consul's settings of that name, all else is denied.
 */
export async function startConsul({ acl } = {}) {
  const command = installCondaProgram('consul', '1.7.3');
  const port = await unusedPort();
  const config = {
    server: true,
    bootstrap: true,
    node_name: 'test',
    data_dir: 'data',
    log_level: 'warn',
    disable_update_check: true,
    bind_addr: LOOPBACK,
    client_addr: LOOPBACK,
    ports: { http: port, server: await unusedPort(), serf_lan: await unusedPort(), serf_wan: OFF, dns: OFF, grpc: OFF },
    performance: { raft_multiplier: 1 },
    ...(acl && {
      primary_datacenter: 'dc1',
      acl: { enabled: true, default_policy: 'deny', tokens: { master: MASTER_TOKEN, agent: MASTER_TOKEN }, ...acl },
    }),
  };
  const cwd = tempFolder({ 'consul.json': JSON.stringify(config) });

  const call = async (method, path, options) => {
    const reply = await request(port, `/v1/${path}`, {
      method,
      headers: { 'x-consul-token': MASTER_TOKEN },
      ...options,
    });
    expect(reply.status, reply.text).toBe(200);
    return reply.json;
  };
  /** Writes each key in turn; `null` deletes it. */
  const write = async (values) => {
    for (const [key, value] of Object.entries(values)) {
      await (value === null ? call('DELETE', `kv${key}`) : call('PUT', `kv${key}`, { body: value }));
    }
  };
  let policies = 0;
  const grant = async (rules) => {
    const { ID } = await call('PUT', 'acl/policy', { json: { Name: `policy-${policies++}`, Rules: rules } });
    return { json: { Policies: [{ ID }] } };
  };
  /** Gives the secret of a new token with these rules. */
  const createToken = async (rules) => (await call('PUT', 'acl/token', await grant(rules))).SecretID;
  /** Replaces the rules for calls that have no token. */
  const allowAnonymous = async (rules) => call('PUT', `acl/token/${ANONYMOUS_TOKEN_ID}`, await grant(rules));

  const isUp = async () => {
    await write({ '/is-up': 'yes' });
    if (acl) await call('GET', `acl/token/${ANONYMOUS_TOKEN_ID}`);
  };
  const args = ['agent', '-config-file', join(cwd, 'consul.json')];
  const server = await startRestartable({ port, command, args, options: { cwd }, isUp });
  return { ...server, call, write, createToken, allowAnonymous };
}
