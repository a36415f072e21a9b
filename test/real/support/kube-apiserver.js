// conda-forge's kube-apiserver over etcd, on loopback. It has no controllers and no kubelet, so it runs no pod.
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import supertest from 'supertest';
import { certificates } from '../../support/certificates.js';
import { tempFolder } from '../../support/gateway.js';
import { LOOPBACK } from '../../support/net.js';
import { reservePort } from '../../support/ports.js';
import { startEtcd } from './etcd.js';
import { installCondaProgram } from './install.js';
import { startRestartable } from './restartable.js';
import { run } from './run.js';

const KUBERNETES_VERSION = '1.34.3';
const HELM_VERSION = '4.2.0';

/** Gives `namespace(name)`, which makes a namespace under PodSecurity `restricted` and gives `kubectl` and `helm` for it. */
export async function startKubeApiserver() {
  const command = installCondaProgram('kubernetes-server', KUBERNETES_VERSION, 'kube-apiserver');
  const kubectlPath = installCondaProgram('kubernetes-client', KUBERNETES_VERSION, 'kubectl');
  const helmPath = installCondaProgram('kubernetes-helm', HELM_VERSION, 'helm');

  const etcd = await startEtcd();
  const [port, token, { ca, server }] = [await reservePort(), randomUUID(), certificates()];
  const url = `https://${LOOPBACK}:${port}`;
  const dir = tempFolder({
    'ca.pem': ca,
    'cert.pem': server.cert,
    'key.pem': server.key,
    'tokens.csv': `${token},admin,admin,system:masters\n`,
    kubeconfig: {
      apiVersion: 'v1',
      kind: 'Config',
      clusters: [{ name: 'test', cluster: { server: url, 'certificate-authority': 'ca.pem' } }],
      users: [{ name: 'test', user: { token } }],
      contexts: [{ name: 'test', context: { cluster: 'test', user: 'test' } }],
      'current-context': 'test',
    },
  });
  const flags = {
    'etcd-servers': etcd.url,
    'bind-address': LOOPBACK,
    'advertise-address': LOOPBACK,
    'secure-port': port,
    'endpoint-reconciler-type': 'none',
    'tls-cert-file': 'cert.pem',
    'tls-private-key-file': 'key.pem',
    'token-auth-file': 'tokens.csv',
    'authorization-mode': 'RBAC',
    'service-account-issuer': url,
    'service-account-key-file': 'key.pem',
    'service-account-signing-key-file': 'key.pem',
    // These addresses are only written into Services. Nothing connects to them.
    'service-cluster-ip-range': '10.0.0.0/24',
    // No controller makes the default service account, which this plugin would demand of every pod.
    'disable-admission-plugins': 'ServiceAccount',
  };
  await startRestartable({
    port,
    command,
    args: Object.entries(flags).map(([flag, value]) => `--${flag}=${value}`),
    options: { cwd: dir },
    isUp: () => supertest(url).get('/readyz').ca(ca).auth(token, { type: 'bearer' }).expect(200),
  });

  // The clients get a home of their own, so that they never see the developer's clusters or settings.
  const env = { HOME: dir, KUBECONFIG: join(dir, 'kubeconfig') };
  for (const name of Object.keys(process.env)) if (/^(HELM|XDG)_/.test(name)) env[name] = undefined;

  async function namespace(name) {
    const kubectl = (...args) => run(kubectlPath, ['--namespace', name, '--warnings-as-errors', ...args], { env });
    const helm = (...args) => run(helmPath, ['--namespace', name, ...args], { env });
    await kubectl('create', 'namespace', name);
    const labels = ['enforce', 'warn'].map((mode) => `pod-security.kubernetes.io/${mode}=restricted`);
    await kubectl('label', 'namespace', name, ...labels);
    return { kubectl, helm };
  }
  return { namespace };
}
