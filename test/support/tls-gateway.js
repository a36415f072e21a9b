// For tests of the listener's certificates and handshakes.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import https from 'node:https';
import { join } from 'node:path';
import tls from 'node:tls';
import supertest from 'supertest';
import { onCleanup } from './cleanup.js';
import { KEY, launch, MAIN, tempFolder, writeFiles } from './gateway.js';
import { LOOPBACK, until } from './net.js';
import { reservePort } from './ports.js';

/** The files of one pair, as `<name>.crt` and `<name>.key`. */
export const pairFiles = (name, { cert, key }) => ({ [`${name}.crt`]: cert, [`${name}.key`]: key });

/** The settings of ShenYu's manual mode, from the name of a pair for each domain. */
export const sniSettings = (pairs) => ({
  'shenyu.netty.http.sni': {
    enabled: true,
    mod: 'manual',
    certificates: Object.entries(pairs).map(([domain, name]) => ({
      domain,
      keyCertChainFile: `${name}.crt`,
      keyFile: `${name}.key`,
    })),
  },
});

/** Opens a TLS connection that takes any certificate, until the test ends. */
export function connectTls(port, options) {
  const socket = tls.connect({ host: LOOPBACK, port, rejectUnauthorized: false, ...options });
  onCleanup(() => socket.destroy());
  return socket;
}

/** The common name of the certificate that a new connection is shown. */
export async function shownName(port, options) {
  const socket = connectTls(port, options);
  await once(socket, 'secureConnect');
  const { subject } = socket.getPeerCertificate();
  socket.destroy();
  return subject.CN;
}

/** Starts the command with `files` beside its config, as the leader of a process group if `detached`. */
export async function launchTlsGateway({ settings, files, dir = tempFolder(), detached = false }) {
  const port = await reservePort();
  const config = {
    server: { address: LOOPBACK, port },
    'shenyu.netty.http.workerCount': 1,
    'shenyu.health.enabled': true,
    'shenyu.local.sha512Key': createHash('sha512').update(KEY).digest('hex'),
    'yugate.drain.delayMs': 0,
    ...settings,
  };
  writeFiles(dir, { 'application.yml': config, ...files });
  const program = launch(process.execPath, [MAIN, '--config', join(dir, 'application.yml')], { detached });

  /** supertest. `options` are those of an HTTPS agent. */
  function get(path, options) {
    const agent = new https.Agent({ rejectUnauthorized: false, ...options });
    onCleanup(() => agent.destroy());
    return supertest(`https://${LOOPBACK}:${port}`).get(path).agent(agent);
  }
  return {
    ...program,
    port,
    dir,
    get,
    status: async () => (await get('/yugate/status').set('localKey', KEY).expect(200)).body,
    logged: (text) => program.output().split(text).length - 1,
    untilListening: () => until(() => expect(program.output()).toMatch(/listening on/), 90_000),
  };
}

export async function startTlsGateway(options) {
  const gateway = await launchTlsGateway(options);
  await gateway.untilListening();
  return gateway;
}
