// Boots the gateway from the files in docker/, with every address moved to loopback through the environment.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { clientOf, launch, MAIN, ROOT, runCommand, tempFolder, untilServing } from '../support/gateway.js';
import { readManifests } from '../support/kubernetes.js';
import { LOOPBACK, until } from '../support/net.js';
import { startPod } from '../support/pod.js';
import { reservePort } from '../support/ports.js';
import { startSilentAdmin } from '../support/silent-admin.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const KEY_WARNING = /unknown key|no effect|is not a key|sets no key/i;

describe('the Kubernetes manifests', () => {
  const { ConfigMap, Deployment } = readManifests();

  it("boot with no Secret, and the Deployment's probes follow the pod's life", async () => {
    let answers = false;
    const admin = await startSilentAdmin({ answers: () => answers });
    const pod = await startPod([ConfigMap, Deployment], { env: { SHENYU_SYNC_WEBSOCKET_URLS: admin.syncUrl } });

    expect(await pod.probe()).toStrictEqual([200, 200, 503]);
    answers = true;
    await until(async () => expect(await pod.probe()).toStrictEqual([200, 200, 200]), 60_000);
    await pod.exporter.get('/metrics').expect(200, /^process_cpu_seconds_total /m);
    await pod.get('/yugate/console').expect(404);
    await until(() => expect(existsSync(pod.env.YUGATE_SNAPSHOT_FILE)).toBe(true));
    expect(pod.output()).not.toMatch(KEY_WARNING);

    const exited = pod.stop('SIGTERM');
    await until(async () => expect(await pod.probe()).toStrictEqual([200, 200, 503]));
    expect(await exited).toBe(0);
  });

  it("keep the probes and the metrics under a config of one's own", async () => {
    const own = {
      server: { port: await reservePort() },
      'management.server': { address: LOOPBACK, port: await reservePort() },
      'spring.webflux.base-path': '/gateway',
      shenyu: { health: { enabled: false }, metrics: { enabled: false, port: await reservePort() } },
    };
    const pod = await startPod([{ ...ConfigMap, data: { 'application.yml': JSON.stringify(own) } }, Deployment]);

    expect(await pod.probe()).toStrictEqual([200, 200, 200]);
    await until(() => pod.exporter.get('/metrics').expect(200, /^process_cpu_seconds_total /m));
  });
});

describe('the variables that Kubernetes sets for a Service named "server"', () => {
  const env = {
    SERVER_SERVICE_HOST: LOOPBACK,
    SERVER_SERVICE_PORT: '80',
    SERVER_PORT: `tcp://${LOOPBACK}:80`,
    SERVER_PORT_80_TCP: `tcp://${LOOPBACK}:80`,
    SERVER_PORT_80_TCP_PROTO: 'tcp',
    SERVER_PORT_80_TCP_PORT: '80',
    SERVER_PORT_80_TCP_ADDR: LOOPBACK,
  };
  const validate = (port) =>
    runCommand(['validate'], { env, cwd: tempFolder({ 'application.yml': `server.port: ${port}` }) });

  it('set no key', async () => {
    expect(await validate('9195')).toStrictEqual({ code: 0, output: expect.not.stringContaining('SERVER_') });
  });

  it('are still seen by a placeholder', async () => {
    const output = expect.stringContaining('server.port must be a whole number');
    expect(await validate('${SERVER_PORT:9195}')).toStrictEqual({ code: 1, output });
  });
});

describe("the image's config", () => {
  it("boots under the compose file's variables, and the health check tells up from down", async () => {
    const dockerfile = read('docker/Dockerfile');
    const [port, metricsPort] = [await reservePort(), await reservePort()];
    const env = {
      ...parse(read('docker/compose.yaml')).services.yugate.environment,
      SHENYU_LOCAL_SHA512KEY: '',
      SERVER_ADDRESS: LOOPBACK,
      SERVER_PORT: String(port),
      SHENYU_METRICS_HOST: LOOPBACK,
      SHENYU_METRICS_PORT: String(metricsPort),
      SHENYU_SYNC_WEBSOCKET_URLS: (await startSilentAdmin()).syncUrl,
      YUGATE_SNAPSHOT_FILE: join(tempFolder(), 'snapshot.json'),
    };
    const args = JSON.parse(/^CMD (.+)/m.exec(dockerfile)[1]).map((it) => it.replace('/etc/yugate', `${ROOT}/docker`));
    const container = launch(process.execPath, [MAIN, ...args], { env });
    await untilServing(container, port);
    await until(() => clientOf(metricsPort).http.get('/metrics').expect(200));
    expect(container.output()).not.toMatch(KEY_WARNING);

    const [, ...check] = JSON.parse(/^HEALTHCHECK .* CMD (.+)/m.exec(dockerfile)[1]);
    const checked = () => launch(process.execPath, check, { env }).exited;
    expect(await checked()).toBe(0);
    expect(await container.stop('SIGTERM')).toBe(0);
    expect(await checked()).toBe(1);
  });
});
