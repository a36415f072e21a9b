import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { validate } from 'dockerfile-utils';
import { parse } from 'yaml';
import { ROOT } from '../support/gateway.js';
import { readManifests, schemaFaults } from '../support/kubernetes.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const manifests = readManifests();
const { Deployment, Service, ConfigMap, Secret, HorizontalPodAutoscaler, PodDisruptionBudget } = manifests;
const pod = Deployment.spec.template.spec;
const [container] = pod.containers;
const config = parse(ConfigMap.data['application.yml']);

test('every manifest fits its Kubernetes schema', async () => {
  assert.equal(Object.keys(manifests).length, 6);
  for (const manifest of Object.values(manifests)) assert.deepEqual(await schemaFaults(manifest), [], manifest.kind);
});

test('the schema check finds a wrong type and a misspelt field', async () => {
  const withPod = (more) => {
    const copy = structuredClone(Deployment);
    Object.assign(copy.spec.template.spec, more);
    return schemaFaults(copy);
  };
  assert.match(
    (await withPod({ terminationGracePeriodSeconds: 'long' })).join(),
    /terminationGracePeriodSeconds must be/,
  );
  assert.deepEqual(await withPod({ volumez: 1 }), ['/spec/template/spec/volumez: unknown']);
});

test('the manifests refer to each other', () => {
  const { labels, annotations } = Deployment.spec.template.metadata;
  assert.deepEqual(Deployment.spec.selector.matchLabels, labels);
  assert.deepEqual(Service.spec.selector, labels);
  assert.deepEqual(PodDisruptionBudget.spec.selector.matchLabels, labels);
  assert.equal(HorizontalPodAutoscaler.spec.scaleTargetRef.name, Deployment.metadata.name);
  assert.equal(container.envFrom[0].secretRef.name, Secret.metadata.name);
  assert.equal(pod.volumes.find((volume) => volume.configMap).configMap.name, ConfigMap.metadata.name);
  assert.deepEqual(
    container.volumeMounts.map(({ name }) => name),
    pod.volumes.map(({ name }) => name),
  );
  assert.equal(container.image, `yugate:${JSON.parse(read('package.json')).version}`);

  const portNamed = (name) => container.ports.find((port) => port.name === name).containerPort;
  const probes = [container.startupProbe, container.livenessProbe, container.readinessProbe];
  for (const name of [Service.spec.ports[0].targetPort, ...probes.map(({ httpGet }) => httpGet.port)]) {
    assert.equal(portNamed(name), config.server.port);
  }
  assert.equal(portNamed('metrics'), config.shenyu.metrics.port);
  assert.equal(Number(annotations['prometheus.io/port']), config.shenyu.metrics.port);
});

test('the drain fits the grace period, and outlasts a failing readiness probe', () => {
  const { delayMs, timeoutMs } = config.yugate.drain;
  const { periodSeconds, failureThreshold } = container.readinessProbe;
  assert.ok(delayMs + timeoutMs < pod.terminationGracePeriodSeconds * 1000);
  assert.ok(delayMs > periodSeconds * failureThreshold * 1000);

  const { environment, stop_grace_period: grace } = parse(read('docker/compose.yaml')).services.yugate;
  assert.ok(
    Number(environment.YUGATE_DRAIN_DELAYMS) + Number(environment.YUGATE_DRAIN_TIMEOUTMS) < parseInt(grace) * 1000,
  );
});

test('the pod has limits and a read-only root, and writes only to a volume', () => {
  assert.deepEqual(Object.keys(container.resources.limits), ['cpu', 'memory']);
  assert.equal(container.securityContext.readOnlyRootFilesystem, true);
  assert.equal(pod.securityContext.runAsNonRoot, true);
  const writable = container.volumeMounts.filter(({ readOnly }) => !readOnly);
  assert.ok(writable.some(({ mountPath }) => config.yugate.snapshot.file.startsWith(`${mountPath}/`)));
});

test('the Dockerfile is valid, has two stages on Node 24, and drops root', () => {
  const text = read('docker/Dockerfile');
  assert.deepEqual(validate(text), []);
  assert.notDeepEqual(validate(text.replace('EXPOSE', 'EXPOZE')), []);
  assert.deepEqual(text.match(/(?<=^FROM )\S+/gm), ['node:24-slim', 'node:24-slim']);
  assert.match(text, new RegExp(`^USER ${pod.securityContext.runAsUser}:`, 'm'));
});

test('what the Dockerfile copies exists, and .dockerignore lets it through', () => {
  const allowed = read('.dockerignore').match(/(?<=^!).+/gm);
  const sources = read('docker/Dockerfile')
    .match(/(?<=^COPY )(?!--from).+(?= )/gm)
    .flatMap((line) => line.split(' '));
  assert.deepEqual([...new Set(sources)].sort(), allowed.sort());
  for (const path of sources) assert.ok(existsSync(join(ROOT, path)), path);
});
