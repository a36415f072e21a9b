// Runs a Deployment's container as a plain process, with the files and variables that a kubelet would give it.
import { mkdtempSync, renameSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import supertest from 'supertest';
import { clientOf, launch, MAIN, tempFolder, writeFiles } from './gateway.js';
import { LOOPBACK, until } from './net.js';
import { reservePort } from './ports.js';

/** The entries of a ConfigMap or a Secret. As in a pod, a missing one is an error unless it is optional. */
function entriesOf(objects, kind, { name, optional }) {
  const found = objects.find((it) => it.kind === kind && it.metadata.name === name);
  if (!found && !optional) throw new Error(`there is no ${kind} ${name}`);
  const decode = (text) => (kind === 'Secret' ? Buffer.from(text, 'base64').toString() : text);
  return Object.fromEntries(Object.entries(found?.data ?? {}).map(([key, text]) => [key, decode(text)]));
}

function filesOf(objects, { configMap, secret, projected }) {
  if (configMap) return entriesOf(objects, 'ConfigMap', configMap);
  if (secret) return entriesOf(objects, 'Secret', { name: secret.secretName });
  return Object.assign({}, ...(projected?.sources ?? []).map((source) => filesOf(objects, source)));
}

/** The kubelet writes each version of a volume into a new folder, and then swaps one symlink. */
function swapIn(dir, files) {
  const version = mkdtempSync(join(dir, '..version-'));
  writeFiles(version, files);
  symlinkSync(basename(version), join(dir, '..next'));
  renameSync(join(dir, '..next'), join(dir, '..data'));
}

function mount(objects, volume) {
  const [dir, files] = [tempFolder(), filesOf(objects, volume)];
  swapIn(dir, files);
  for (const name of Object.keys(files)) symlinkSync(join('..data', name), join(dir, name));
  return dir;
}

/**
 * Starts the pod of the Deployment among `objects`, and waits for its startup probe. Each container port becomes a free
 * one, each mount a temporary folder, and "every interface" loopback. `env` adds variables, and `ca` is for HTTPS.
 */
export async function startPod(objects, { env: moreEnv, ca } = {}) {
  const { volumes, containers } = objects.find(({ kind }) => kind === 'Deployment').spec.template.spec;
  const [container] = containers;
  const mounts = container.volumeMounts.map(({ name, mountPath }) => {
    const volume = volumes.find((it) => it.name === name);
    return { volume, mountPath, dir: mount(objects, volume) };
  });
  const ports = [];
  for (const port of container.ports) ports.push({ ...port, local: await reservePort() });
  const localPort = (nameOrNumber) =>
    ports.find(({ name, containerPort }) => [name, String(containerPort)].includes(String(nameOrNumber)))?.local;
  const localPath = (path) => {
    const found = mounts.find(({ mountPath }) => path.startsWith(`${mountPath}/`));
    return found ? found.dir + path.slice(found.mountPath.length) : path;
  };

  const env = Object.assign({}, ...(container.envFrom ?? []).map((it) => entriesOf(objects, 'Secret', it.secretRef)));
  for (const { name, value = '' } of container.env) {
    env[name] = name.endsWith('_PORT') ? String(localPort(value) ?? value) : localPath(value);
  }
  for (const name of ['SERVER_ADDRESS', 'SHENYU_METRICS_HOST']) {
    expect(env[name], `${name} must undo an address in the config`).toBe('');
    env[name] = LOOPBACK;
  }
  const program = launch(process.execPath, [MAIN, ...container.args.map(localPath)], { env: { ...env, ...moreEnv } });

  const call = ({ path, port, scheme = 'HTTP' }) =>
    supertest(`${scheme.toLowerCase()}://${LOOPBACK}:${localPort(port)}`)
      .get(path)
      .ca(ca);
  const { startupProbe, livenessProbe, readinessProbe } = container;
  await until(() => program.child.exitCode === null && call(startupProbe.httpGet), 90_000);
  expect(program.child.exitCode, program.output()).toBeNull();
  return {
    ...program,
    env,
    /** A supertest call on the gateway's port. */
    get: (path) => call({ ...startupProbe.httpGet, path }),
    exporter: clientOf(localPort('metrics')).http,
    /** The statuses of the startup, liveness and readiness probes. */
    probe: () =>
      Promise.all([startupProbe, livenessProbe, readinessProbe].map(async (it) => (await call(it.httpGet)).status)),
    /** Brings the mounted ConfigMaps and Secrets up to date, as the kubelet does for a running pod. */
    updateVolumes: (newObjects) => mounts.forEach(({ dir, volume }) => swapIn(dir, filesOf(newObjects, volume))),
  };
}
