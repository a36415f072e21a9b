// Installs the manifests, the kustomization and the chart on a real API server, and starts the gateway from what it stores.
import { createHash } from 'node:crypto';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { certificates } from '../support/certificates.js';
import { KEY, ROOT, tempFolder, writeFiles } from '../support/gateway.js';
import { LOOPBACK, startUpstream, until } from '../support/net.js';
import { startPod } from '../support/pod.js';
import { reservePort } from '../support/ports.js';
import { INSTALL_TIMEOUT_MS } from './support/install.js';
import { startKubeApiserver } from './support/kube-apiserver.js';

const MANIFESTS = join(ROOT, 'docker/kubernetes');
const CHART = join(ROOT, 'docker/helm/yugate');
const KEY_ENTRY = `--from-literal=SHENYU_LOCAL_SHA512KEY=${createHash('sha512').update(KEY).digest('hex')}`;
const KINDS = 'deployments,configmaps,secrets,services,hpa,pdb,ingresses,networkpolicies,servicemonitors';

/** A stand-in for the Prometheus Operator's definition. It accepts any fields. */
const SERVICE_MONITORS = {
  apiVersion: 'apiextensions.k8s.io/v1',
  kind: 'CustomResourceDefinition',
  metadata: { name: 'servicemonitors.monitoring.coreos.com' },
  spec: {
    group: 'monitoring.coreos.com',
    scope: 'Namespaced',
    names: { kind: 'ServiceMonitor', plural: 'servicemonitors' },
    versions: [
      {
        name: 'v1',
        served: true,
        storage: true,
        schema: { openAPIV3Schema: { type: 'object', 'x-kubernetes-preserve-unknown-fields': true } },
      },
    ],
  },
};

const fileOf = (content) => join(tempFolder({ 'file.yaml': content }), 'file.yaml');
const ofKind = (objects, kind) => objects.find((it) => it.kind === kind);
const templateOf = (objects) => ofKind(objects, 'Deployment').spec.template;
const mockRoute = (text) => ({ path: '/ping', plugins: { mock: { httpStatusCode: 200, responseContent: text } } });

let server;
let namespaces = 0;

async function newNamespace() {
  const { kubectl, helm } = await server.namespace(`test-${namespaces++}`);
  const stored = async () => JSON.parse(await kubectl('get', KINDS, '--output=json')).items;
  /** PodSecurity refuses only pods, and no controller makes any here, so this creates the Deployment's pod itself. */
  const admit = ({ metadata, spec }) => {
    const pod = { apiVersion: 'v1', kind: 'Pod', metadata: { ...metadata, generateName: 'yugate-' }, spec };
    return kubectl('create', '--filename', fileOf(pod));
  };
  /** Gives the stored objects, once the pod of their Deployment has been admitted. */
  async function admitted() {
    const objects = await stored();
    await admit(templateOf(objects));
    return objects;
  }
  return {
    kubectl,
    helm,
    admit,
    apply: (...args) => kubectl('apply', '--validate=strict', ...args).then(admitted),
    install: (values, ...args) =>
      helm('upgrade', '--install', 'edge', CHART, '--values', fileOf(values), ...args).then(admitted),
  };
}

async function expectHealthy(pod) {
  await until(async () => expect(await pod.probe()).toStrictEqual([200, 200, 200]));
  await until(() => pod.exporter.get('/metrics').expect(200, /^process_cpu_seconds_total /m));
}

beforeAll(async () => {
  server = await startKubeApiserver();
  const { kubectl } = await server.namespace('setup');
  await kubectl('apply', '--filename', fileOf(SERVICE_MONITORS));
  await until(() => kubectl('get', 'servicemonitors'), 60_000);
}, INSTALL_TIMEOUT_MS);

describe('the manifests', () => {
  it.each(['--filename', '--kustomize'])('apply with %s, and again without touching the Secret', async (flag) => {
    const { kubectl, apply } = await newNamespace();
    expect(ofKind(await apply(flag, MANIFESTS), 'Secret')).toBeUndefined();
    await kubectl('create', 'secret', 'generic', 'yugate', KEY_ENTRY, '--save-config');
    await kubectl('scale', 'deployment/yugate', '--replicas=7');

    const objects = await apply(flag, MANIFESTS);
    expect(ofKind(objects, 'Deployment').spec.replicas).toBe(7);
    const pod = await startPod(objects, {
      env: { SHENYU_SYNC_WEBSOCKET_URLS: `ws://${LOOPBACK}:${await reservePort()}` },
    });
    await pod.get('/yugate/status').set('localKey', KEY).expect(200);
  });

  it('would be refused with a pod that may gain privileges, or with a misspelt field', async () => {
    const { apply, admit } = await newNamespace();
    const deployment = ofKind(await apply('--filename', MANIFESTS), 'Deployment');
    const { template } = deployment.spec;

    delete template.spec.containers[0].securityContext.allowPrivilegeEscalation;
    await expect(admit(template)).rejects.toThrow(/forbidden: violates PodSecurity "restricted:latest"/);
    template.spec.volumez = [];
    await expect(apply('--filename', fileOf(deployment))).rejects.toThrow(/unknown field "spec.template.spec.volumez"/);
  });
});

describe('the kustomize overlay', () => {
  it('reloads edited routes in a running pod, and replaces the pods for an edited config', async () => {
    const { apply } = await newNamespace();
    const copy = tempFolder();
    cpSync(join(ROOT, 'docker'), copy, { recursive: true });
    const overlay = join(copy, 'kustomize');
    const edit = (files) => (writeFiles(overlay, files), apply('--kustomize', overlay));

    const first = await edit({});
    const pod = await startPod(first);
    await expectHealthy(pod);
    await pod.get('/ping').expect(200, { pong: true });

    const rerouted = await edit({ 'routes.yml': { routes: [mockRoute('"edited"')] } });
    expect(templateOf(rerouted)).toStrictEqual(templateOf(first));
    pod.updateVolumes(rerouted);
    await until(() => pod.get('/ping').expect(200, '"edited"'));

    const reconfigured = await edit({ 'application.yml': 'yugate.routes.file: routes.yml' });
    expect(templateOf(reconfigured)).not.toStrictEqual(templateOf(first));
    await expectHealthy(await startPod(reconfigured));
  });
});

describe('the chart', () => {
  const monitoring = { namespaceSelector: { matchLabels: { 'kubernetes.io/metadata.name': 'monitoring' } } };
  const EVERY_OPTION = {
    image: { repository: 'registry.example.com/yugate', tag: '1' },
    imagePullSecrets: [{ name: 'registry' }],
    existingSecret: 'keys',
    tls: { enabled: true, existingSecret: 'certificate' },
    containerPort: 8443,
    workers: 2,
    metrics: { port: 9100 },
    service: { type: 'LoadBalancer', port: 443, annotations: { team: 'edge' } },
    ingress: {
      enabled: true,
      className: 'nginx',
      annotations: { team: 'edge' },
      hosts: ['api.example.com', '*.example.org'],
      tls: [{ hosts: ['api.example.com'], secretName: 'certificate' }],
    },
    networkPolicy: {
      enabled: true,
      from: [{ podSelector: {} }],
      metricsFrom: [monitoring],
      egress: [{ ports: [{ port: 53, protocol: 'UDP' }] }],
    },
    serviceMonitor: { enabled: true, interval: '15s', labels: { release: 'prometheus' } },
    autoscaling: { enabled: false },
    replicaCount: 3,
    podDisruptionBudget: { maxUnavailable: '25%' },
    readinessProbe: { timeoutSeconds: 1 },
    podAnnotations: { team: 'edge' },
    podLabels: { team: 'edge' },
    nodeSelector: { pool: 'edge' },
    tolerations: [{ key: 'edge', operator: 'Exists' }],
    affinity: { podAntiAffinity: {} },
    extraEnv: [{ name: 'YUGATE_LIMITS_REQUESTS', value: '100' }],
    extraVolumes: [{ name: 'extra', emptyDir: {} }],
    extraVolumeMounts: [{ name: 'extra', mountPath: '/extra' }],
  };

  it('passes a strict lint, and its rendered objects a strict apply', async () => {
    for (const values of [{}, { ingress: { enabled: true }, networkPolicy: { enabled: true } }, EVERY_OPTION]) {
      const { helm, apply } = await newNamespace();
      await helm('lint', '--strict', CHART, '--values', fileOf(values));
      // This is the longest name that Helm allows.
      await apply('--filename', fileOf(await helm('template', 'e'.repeat(53), CHART, '--values', fileOf(values))));
    }
  });

  it('names the cause of bad values', async () => {
    const { install } = await newNamespace();
    for (const [values, cause] of [
      [{ ingres: {} }, /'ingres' not allowed/],
      [{ tls: { secretName: 'a' } }, /'secretName' not allowed/],
      [{ service: { port: 70_000 } }, /service\/port.*maximum/],
      [{ config: 'server.port: 1' }, /config.*want object/],
      [{ tls: { existingSecret: 'a' } }, /tls.enabled must be true/],
      [{ containerPort: 8090 }, /must differ/],
      [{ routes: [mockRoute('1')], routesFile: 'routes: []' }, /cannot be set together/],
      [{ serviceMonitor: { enabled: true }, metrics: { enabled: false } }, /needs metrics.enabled/],
    ]) {
      await expect(install(values)).rejects.toThrow(cause);
    }
  });

  it('reloads upgraded routes in a running pod, replaces the pods for a new config, and keeps the Secret', async () => {
    const { kubectl, install } = await newNamespace();
    await kubectl('create', 'secret', 'generic', 'keys', KEY_ENTRY, '--from-literal=GREETING=hello');
    const first = await install({ existingSecret: 'keys' });
    const pod = await startPod(first);
    await expectHealthy(pod);
    expect((await pod.get('/ping')).ok).toBe(false);
    expect(pod.output()).not.toMatch(/"level":"?(warn|error|40|50)/);

    const rerouted = await install({ routes: [mockRoute('"${GREETING}"')] }, '--reuse-values');
    expect(templateOf(rerouted)).toStrictEqual(templateOf(first));
    pod.updateVolumes(rerouted);
    await until(() => pod.get('/ping').expect(200, '"hello"'));

    // Helm reads numbers as floats, and a careless template prints this one as 1.6777216e+07.
    const config = { yugate: { limits: { bufferedBytes: 16_777_216 } } };
    const reconfigured = await install({ config }, '--reuse-values');
    expect(templateOf(reconfigured)).not.toStrictEqual(templateOf(first));
    const newPod = await startPod(reconfigured);
    await until(() => newPod.exporter.get('/metrics').expect(200, /^yugate_buffer_budget_bytes 16777216$/m));
    await newPod.get('/yugate/status').set('localKey', KEY).expect(200);
  });

  it("keeps the probes and the metrics under whole files of one's own", async () => {
    const { install } = await newNamespace();
    const upstream = await startUpstream('shop');
    const config = [
      `server.port: ${await reservePort()}`,
      `management.server: { address: ${LOOPBACK}, port: ${await reservePort()} }`,
      'spring.webflux.base-path: /gateway',
      '---',
      '# Helm must leave {{ this }} alone.',
      `shenyu.metrics: { enabled: false, port: ${await reservePort()} }`,
    ].join('\r\n');
    const routes = `routes:\n  - { path: /**, upstreams: "${upstream.url}" }\n`;
    const objects = await install({}, `--set-file=configFile=${fileOf(config)},routesFile=${fileOf(routes)}`);
    expect(ofKind(objects, 'ConfigMap').data).toStrictEqual({ 'application.yml': config, 'routes.yml': routes });

    const pod = await startPod(objects);
    await expectHealthy(pod);
    await pod.get('/gateway/1').expect(200, 'shop');
    expect(upstream.seen, 'the probes must not be proxied').toHaveLength(1);
  });

  it('with every option, serves HTTPS, and its objects lead to the right ports', async () => {
    const { kubectl, install } = await newNamespace();
    const { ca, server: pair } = certificates();
    await kubectl('create', 'secret', 'generic', 'keys', KEY_ENTRY);
    await kubectl('create', 'secret', 'tls', 'certificate', `--cert=${fileOf(pair.cert)}`, `--key=${fileOf(pair.key)}`);
    const upstream = await startUpstream('shop');
    const config = { server: { ssl: { enabled: false, 'key-store': 'old.p12' } } };
    const objects = await install({ ...EVERY_OPTION, config, routes: [{ path: '/**', upstreams: upstream.url }] });

    const pod = await startPod(objects, { ca });
    await expectHealthy(pod);
    expect((await pod.get('/1').expect(200, 'shop')).request.url).toMatch(/^https:/);

    const { metadata, spec } = templateOf(objects);
    const services = objects.filter(({ kind }) => kind === 'Service');
    /** The container ports behind a named port of the Services that `picks` accepts. */
    const portsBehind = (portName, picks) =>
      services.filter(picks).map((service) => {
        expect(metadata.labels).toMatchObject(service.spec.selector);
        const { targetPort } = service.spec.ports.find(({ name }) => name === portName);
        return spec.containers[0].ports.find(({ name }) => name === targetPort).containerPort;
      });
    const { rules } = ofKind(objects, 'Ingress').spec;
    expect(rules.map(({ host }) => host)).toStrictEqual(EVERY_OPTION.ingress.hosts);
    const backend = rules[0].http.paths[0].backend.service;
    expect(portsBehind(backend.port.name, (it) => it.metadata.name === backend.name)).toStrictEqual([8443]);
    const { selector, endpoints } = ofKind(objects, 'ServiceMonitor').spec;
    const isMonitored = (it) => Object.entries(selector.matchLabels).every(([k, v]) => it.metadata.labels[k] === v);
    expect(portsBehind(endpoints[0].port, isMonitored)).toStrictEqual([9100]);
    expect(ofKind(objects, 'NetworkPolicy').spec).toMatchObject({
      policyTypes: ['Ingress', 'Egress'],
      ingress: [
        { ports: [{ port: 8443 }], from: [{ podSelector: {} }] },
        { ports: [{ port: 9100 }], from: [monitoring] },
      ],
    });
    expect(ofKind(objects, 'Deployment').spec.replicas).toBe(3);
    expect(ofKind(objects, 'HorizontalPodAutoscaler')).toBeUndefined();
  });

  it('closes the metrics port when the NetworkPolicy lists nobody for it', async () => {
    const { install } = await newNamespace();
    const objects = await install({ networkPolicy: { enabled: true, metricsFrom: [] } });
    expect(ofKind(objects, 'NetworkPolicy').spec.ingress).toStrictEqual([{ ports: [{ port: 9195, protocol: 'TCP' }] }]);
  });
});
