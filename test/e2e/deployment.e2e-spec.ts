// Boots the gateway from the files in docker/, with every address moved to loopback through the environment.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { clientOf, launch, MAIN, ROOT, tempFolder, untilServing } from '../support/gateway.js';
import { readManifests } from '../support/kubernetes.js';
import { LOOPBACK, until, unusedPort } from '../support/net.js';
import { startSilentAdmin } from '../support/silent-admin.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');

/** Runs the container's own arguments, with `files` in the place of /etc/yugate. */
async function startContainer({ files, args, variables, admin }) {
  const [etc, data] = [tempFolder(files), tempFolder()];
  const [port, metricsPort] = [await unusedPort(), await unusedPort()];
  const env = {
    ...variables,
    SERVER_ADDRESS: LOOPBACK,
    SERVER_PORT: String(port),
    SHENYU_METRICS_HOST: LOOPBACK,
    SHENYU_METRICS_PORT: String(metricsPort),
    SHENYU_SYNC_WEBSOCKET_URLS: admin.syncUrl,
    YUGATE_SNAPSHOT_FILE: join(data, 'snapshot.json'),
  };
  const program = launch(process.execPath, [MAIN, ...args.map((it) => it.replace('/etc/yugate', etc))], { env });
  await untilServing(program, port);
  expect(program.output()).not.toMatch(/unknown key|no effect|is not a key/i);
  return { ...program, http: clientOf(port).http, exporter: clientOf(metricsPort).http, env };
}

describe('the files in docker/', () => {
  it("the ConfigMap boots, and the Deployment's probes follow the pod's life", async () => {
    const { ConfigMap, Deployment, Secret } = readManifests();
    const [{ args, startupProbe, livenessProbe, readinessProbe }] = Deployment.spec.template.spec.containers;
    let answers = false;
    const admin = await startSilentAdmin({ answers: () => answers });
    const pod = await startContainer({ files: ConfigMap.data, args, variables: Secret.stringData, admin });
    const probe = async ({ httpGet }) => (await pod.http.get(httpGet.path)).status;
    const statuses = () => Promise.all([startupProbe, livenessProbe, readinessProbe].map(probe));

    expect(await statuses()).toStrictEqual([200, 200, 503]);
    answers = true;
    await until(async () => expect(await statuses()).toStrictEqual([200, 200, 200]), 60_000);
    await pod.exporter.get('/metrics').expect(200, /^process_cpu_seconds_total /m);
    // The Secret's empty key leaves the console off.
    await pod.http.get('/yugate/console').expect(404);
    await until(() => expect(existsSync(pod.env.YUGATE_SNAPSHOT_FILE)).toBe(true));

    const exited = pod.stop('SIGTERM');
    await until(async () => expect(await statuses()).toStrictEqual([200, 200, 503]));
    expect(await exited).toBe(0);
  });

  it("the image's config boots under the compose file's variables, and its health check tells up from down", async () => {
    const dockerfile = read('docker/Dockerfile');
    const { environment } = parse(read('docker/compose.yaml')).services.yugate;
    const container = await startContainer({
      files: { 'application.yml': read('docker/application.yml') },
      args: JSON.parse(/^CMD (.+)/m.exec(dockerfile)[1]),
      variables: { ...environment, SHENYU_LOCAL_SHA512KEY: '' },
      admin: await startSilentAdmin(),
    });
    const [, ...check] = JSON.parse(/^HEALTHCHECK .* CMD (.+)/m.exec(dockerfile)[1]);
    const checked = () => launch(process.execPath, check, { env: container.env }).exited;
    expect(await checked()).toBe(0);
    expect(await container.stop('SIGTERM')).toBe(0);
    expect(await checked()).toBe(1);
  });
});
