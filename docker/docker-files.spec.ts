import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { validate } from 'dockerfile-utils';
import { parse } from 'yaml';
import { BodyLimitsConfig } from '#src/modules/proxy/proxy.config.js';
import { ROOT } from '#test/support/gateway.js';
import { readManifests, schemaFaults } from '#test/support/kubernetes.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const manifests = readManifests();
const { Deployment, Service, ConfigMap, HorizontalPodAutoscaler, PodDisruptionBudget } = manifests;
const pod = Deployment.spec.template.spec;
const [container] = pod.containers;
const config = parse(ConfigMap.data['application.yml']);
const env = Object.fromEntries(container.env.map(({ name, value }) => [name, value]));

describe('the Kubernetes manifests', () => {
  it('every manifest fits its Kubernetes schema', async () => {
    expect(Object.keys(manifests)).toHaveLength(5);
    for (const manifest of Object.values(manifests))
      expect(await schemaFaults(manifest), manifest.kind).toStrictEqual([]);
  });

  it('the schema check finds a wrong type and a misspelt field', async () => {
    const withPod = (more) => {
      const copy = structuredClone(Deployment);
      Object.assign(copy.spec.template.spec, more);
      return schemaFaults(copy);
    };
    expect((await withPod({ terminationGracePeriodSeconds: 'long' })).join()).toMatch(
      /terminationGracePeriodSeconds must be/,
    );
    expect(await withPod({ volumez: 1 })).toStrictEqual(['/spec/template/spec/volumez: unknown']);
  });

  it('the manifests refer to each other', () => {
    const { labels, annotations } = Deployment.spec.template.metadata;
    expect(Deployment.spec.selector.matchLabels).toStrictEqual(labels);
    expect(Service.spec.selector).toStrictEqual(labels);
    expect(PodDisruptionBudget.spec.selector.matchLabels).toStrictEqual(labels);
    expect(HorizontalPodAutoscaler.spec.scaleTargetRef.name).toBe(Deployment.metadata.name);
    expect(pod.volumes.find((volume) => volume.configMap).configMap.name).toBe(ConfigMap.metadata.name);
    expect(container.volumeMounts.map(({ name }) => name)).toStrictEqual(pod.volumes.map(({ name }) => name));

    const portNamed = (name) => container.ports.find((port) => port.name === name).containerPort;
    const probes = [container.startupProbe, container.livenessProbe, container.readinessProbe];
    for (const name of [Service.spec.ports[0].targetPort, ...probes.map(({ httpGet }) => httpGet.port)]) {
      expect(portNamed(name)).toBe(Number(env.SERVER_PORT));
    }
    expect(portNamed('metrics')).toBe(Number(env.SHENYU_METRICS_PORT));
    expect(annotations['prometheus.io/port']).toBe(env.SHENYU_METRICS_PORT);
  });

  it("the manifests and the chart name the package's version of the image", () => {
    const { version } = JSON.parse(read('package.json'));
    expect(container.image).toBe(`yugate:${version}`);
    expect(parse(read('docker/helm/yugate/Chart.yaml')).appVersion).toBe(version);
  });

  it('the kustomization lists every manifest', () => {
    const files = readdirSync(join(ROOT, 'docker/kubernetes')).filter((name) => name !== 'Kustomization');
    expect(parse(read('docker/kubernetes/Kustomization')).resources).toStrictEqual(files.sort());
  });

  it("the workers' budgets for buffered bodies take at most an eighth of the memory limit", () => {
    const budgetBytes = Object.assign(new BodyLimitsConfig(), config.yugate.limits).budgetBytes();
    const limitBytes = Number(/^(\d+)Mi$/.exec(container.resources.limits.memory)[1]) * 2 ** 20;

    expect(config.shenyu.netty.http.workerCount * budgetBytes).toBeLessThanOrEqual(limitBytes / 8);
  });

  it('the drain fits the grace period, and outlasts a failing readiness probe', () => {
    const { delayMs, timeoutMs } = config.yugate.drain;
    const { periodSeconds, failureThreshold } = container.readinessProbe;
    expect(delayMs + timeoutMs).toBeLessThan(pod.terminationGracePeriodSeconds * 1000);
    expect(delayMs).toBeGreaterThan(periodSeconds * failureThreshold * 1000);

    const { environment, stop_grace_period: grace } = parse(read('docker/compose.yaml')).services.yugate;
    expect(Number(environment.YUGATE_DRAIN_DELAYMS) + Number(environment.YUGATE_DRAIN_TIMEOUTMS)).toBeLessThan(
      parseInt(grace) * 1000,
    );
  });

  it('the pod has limits and a read-only root, and writes only to a volume', () => {
    expect(Object.keys(container.resources.limits)).toStrictEqual(['cpu', 'memory']);
    expect(container.securityContext.readOnlyRootFilesystem).toBe(true);
    expect(pod.securityContext.runAsNonRoot).toBe(true);
    const writable = container.volumeMounts.filter(({ readOnly }) => !readOnly);
    expect(writable.some(({ mountPath }) => env.YUGATE_SNAPSHOT_FILE.startsWith(`${mountPath}/`))).toBeTruthy();
  });
});

describe('the Dockerfile', () => {
  it('is valid, has two stages on Node 24, and drops root', () => {
    const text = read('docker/Dockerfile');
    expect(validate(text)).toStrictEqual([]);
    expect(validate(text.replace('EXPOSE', 'EXPOZE'))).not.toHaveLength(0);
    expect(text.match(/(?<=^FROM )\S+/gm)).toStrictEqual(['node:24-slim', 'node:24-slim']);
    expect(text).toMatch(new RegExp(`^USER ${pod.securityContext.runAsUser}:`, 'm'));
  });

  it('what it copies exists, and .dockerignore lets it through', () => {
    const allowed = read('.dockerignore').match(/(?<=^!).+/gm);
    const sources = read('docker/Dockerfile')
      .match(/(?<=^COPY )(?!--from).+(?= )/gm)
      .flatMap((line) => line.split(' '));
    expect([...new Set(sources)].sort()).toStrictEqual(allowed.sort());
    for (const path of sources) expect(existsSync(join(ROOT, path)), path).toBeTruthy();
  });
});
