// r-nacos, a server compatible with Nacos, on loopback.
import { execFileSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from '../../support/gateway.js';
import { LOOPBACK, request, unusedPort } from '../../support/net.js';
import { cacheFolder } from './install.js';
import { startRestartable } from './restartable.js';

const ACCOUNT = { username: 'reader', password: 'nacos-secret-1' };
const FORM = { 'content-type': 'application/x-www-form-urlencoded' };

function installNacos() {
  const root = cacheFolder('rnacos');
  const program = join(root, 'bin/rnacos');
  if (!existsSync(program)) {
    execFileSync('cargo', ['install', 'rnacos', '--version', '0.8.8', '--locked', '--debug', '--root', root]);
  }
  return program;
}

/** Gives `{ port, address, start, stop, restart, write, settings }`. It asks for a login; `settings` have the account. */
export async function startNacos(tenant = '') {
  const command = installNacos();
  const port = await unusedPort();
  const grpcPort = await unusedPort();
  const cwd = tempFolder();
  const env = {
    RNACOS_SDK_HOST: LOOPBACK,
    RNACOS_CONSOLE_HOST: LOOPBACK,
    RNACOS_HTTP_PORT: port,
    RNACOS_GRPC_PORT: grpcPort,
    RNACOS_HTTP_CONSOLE_PORT: await unusedPort(),
    RNACOS_RAFT_NODE_ADDR: `${LOOPBACK}:${grpcPort}`,
    RNACOS_DATA_DIR: join(cwd, 'data'),
    RNACOS_HTTP_WORKERS: 1,
    RNACOS_ENABLE_METRICS: false,
    RNACOS_ENABLE_OPEN_API_AUTH: true,
    RNACOS_API_LOGIN_ONE_MINUTE_LIMIT: 10_000,
    RNACOS_INIT_ADMIN_USERNAME: ACCOUNT.username,
    RNACOS_INIT_ADMIN_PASSWORD: ACCOUNT.password,
    RUST_LOG: 'warn',
  };

  const call = async (method, path, query, form = {}) => {
    const options = { method, headers: FORM, body: method === 'POST' ? String(new URLSearchParams(form)) : undefined };
    const reply = await request(port, `/nacos/v1/${path}?${new URLSearchParams(query)}`, options);
    expect(reply.status, reply.text).toBe(200);
    return reply.json;
  };
  let accessToken;
  const write = async (values) => {
    for (const [dataId, content] of Object.entries(values)) {
      const key = { dataId, group: 'DEFAULT_GROUP', tenant };
      if (content === null) await call('DELETE', 'cs/configs', { ...key, accessToken });
      else await call('POST', 'cs/configs', { accessToken }, { ...key, content });
    }
  };
  let hasData = false;
  const isUp = async (relaunch) => {
    try {
      ({ accessToken } = await call('POST', 'auth/login', {}, ACCOUNT));
      await write({ 'is.up': String(Date.now()) });
      hasData = true;
    } catch (error) {
      // Now and then a part of r-nacos dies at start-up, and it answers this for ever.
      if (error.message.includes('Mailbox has closed')) {
        await relaunch(() => hasData || rmSync(env.RNACOS_DATA_DIR, { recursive: true, force: true }));
      }
      throw error;
    }
  };
  const settings = {
    'shenyu.sync.nacos.namespace': tenant,
    'shenyu.sync.nacos.username': ACCOUNT.username,
    'shenyu.sync.nacos.password': ACCOUNT.password,
    // An unoptimised build takes seconds to check a password.
    'yugate.sync.silenceMs': 8000,
  };
  return { ...(await startRestartable({ port, command, args: [], options: { cwd, env }, isUp })), write, settings };
}
