// Boots the gateway from the files in docker/, with every address moved to loopback through the environment.
import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { parse } from 'yaml';
import { launch, MAIN, ROOT, tempFolder, untilServing } from '../support/gateway.js';
import { readManifests } from '../support/kubernetes.js';
import { LOOPBACK, request, until, unusedPort } from '../support/net.js';
import { startSilentAdmin } from '../support/silent-admin.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');

/** Runs the container's own arguments, with `files` in the place of /etc/yugate. */
async function startContainer(t, { files, args, variables, admin }) {
  const [etc, data] = [tempFolder(t, files), tempFolder(t)];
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
  const program = launch(t, process.execPath, [MAIN, ...args.map((it) => it.replace('/etc/yugate', etc))], { env });
  await untilServing(program, port);
  assert.doesNotMatch(program.output(), /unknown key|no effect|is not a key/i);
  return { ...program, port, metricsPort, env };
}

test("the ConfigMap boots, and the Deployment's probes follow the pod's life", async (t) => {
  const { ConfigMap, Deployment, Secret } = readManifests();
  const [{ args, startupProbe, livenessProbe, readinessProbe }] = Deployment.spec.template.spec.containers;
  let answers = false;
  const admin = await startSilentAdmin(t, { answers: () => answers });
  const pod = await startContainer(t, { files: ConfigMap.data, args, variables: Secret.stringData, admin });
  const statuses = () =>
    Promise.all(
      [startupProbe, livenessProbe, readinessProbe].map(
        async ({ httpGet }) => (await request(pod.port, httpGet.path)).status,
      ),
    );

  assert.deepEqual(await statuses(), [200, 200, 503]);
  answers = true;
  await until(async () => assert.deepEqual(await statuses(), [200, 200, 200]), 60_000);
  assert.match((await request(pod.metricsPort, '/metrics')).text, /^process_cpu_seconds_total /m);
  assert.equal((await request(pod.port, '/yugate/console')).status, 404, 'the empty key leaves the console off');
  await until(() => assert.ok(existsSync(pod.env.YUGATE_SNAPSHOT_FILE)));

  const exited = pod.stop('SIGTERM');
  await until(async () => assert.deepEqual(await statuses(), [200, 200, 503]));
  assert.equal(await exited, 0);
});

test("the image's config boots under the compose file's variables, and its health check tells up from down", async (t) => {
  const dockerfile = read('docker/Dockerfile');
  const { environment } = parse(read('docker/compose.yaml')).services.yugate;
  const container = await startContainer(t, {
    files: { 'application.yml': read('docker/application.yml') },
    args: JSON.parse(/^CMD (.+)/m.exec(dockerfile)[1]),
    variables: { ...environment, SHENYU_LOCAL_SHA512KEY: '' },
    admin: await startSilentAdmin(t),
  });
  const [, ...check] = JSON.parse(/^HEALTHCHECK .* CMD (.+)/m.exec(dockerfile)[1]);
  const checked = () => launch(t, process.execPath, check, { env: container.env }).exited;
  assert.equal(await checked(), 0);
  assert.equal(await container.stop('SIGTERM'), 0);
  assert.equal(await checked(), 1);
});
