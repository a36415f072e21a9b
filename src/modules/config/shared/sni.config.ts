import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { KeyFinding } from '../../../common/key-finding.js';
import { certificateWarnings } from '../../../common/key-stores/certificate-warnings.js';
import { handshakePolicy } from '../../../common/key-stores/handshake-policy.js';
import type { Identity } from '../../../common/key-stores/key-store.js';
import { findingsOf } from '../../../common/key-stores/tls-setting-error.js';
import { pemPair, type TlsSource } from '../../../common/key-stores/tls-sources.js';
import { Bool, type CheckContext, type ChecksItself, ConfigGroup, Records, Text } from '../decorators.js';
import type { PathResolver, ServerSslConfig } from './server-ssl.config.js';
import { ServerConfig } from './server.config.js';

const FIELDS = ['domain', 'keyCertChainFile', 'keyFile'] as const;
const DOMAIN = /^[\w*.-]+$/;
const noEffect = 'the `k8s` mode is not supported';

export interface NamedSource {
  /** In lower case. A `*` stands for any characters. */
  readonly domain: string;
  readonly source: TlsSource<Identity>;
}

/** ShenYu starts these paths at the working directory, so that is tried when the config file's folder has no such file. */
function locate(path: string, context: PathResolver): string {
  const beside = context.resolvePath(path);
  return existsSync(beside) || !existsSync(path) ? beside : resolve(path);
}

@ConfigGroup('shenyu.netty.http.sni', 'A certificate for each host name. See [TLS](tls.md).')
export class SniConfig implements ChecksItself {
  @Bool({ doc: 'Serves HTTPS, and chooses the certificate by the name that the client asks for.' })
  enabled = false;

  @Text({ doc: 'Where the certificates come from. It must be `manual`; `k8s` is refused.' })
  mod?: string;

  @Text({ doc: 'The namespace of the default certificate.', noEffect })
  defaultK8sSecretNamespace?: string;

  @Text({ doc: 'The Secret of the default certificate.', noEffect })
  defaultK8sSecretName?: string;

  @Records(FIELDS, {
    doc: 'Each has a `domain`, in which `*` stands for any characters, and the PEM files `keyCertChainFile` and `keyFile`.',
  })
  certificates: Partial<Record<(typeof FIELDS)[number], string>>[] = [];

  /** One for each item of `certificates`, or none while this is off. */
  sources(ssl: ServerSslConfig, context: PathResolver): NamedSource[] {
    if (!this.enabled) return [];
    const policy = handshakePolicy(ssl);
    return this.certificates.map((item, index) => {
      const file = (field: keyof typeof item) => ({
        key: `certificates[${index}].${field}`,
        path: locate(item[field]!, context),
      });
      const files = { certificate: file('keyCertChainFile'), key: file('keyFile'), keyPassword: ssl.keyPassword };
      return { domain: item.domain!.toLowerCase(), source: pemPair(files, policy) };
    });
  }

  check(context: CheckContext): KeyFinding[] {
    if (!this.enabled) return [];
    const faults = this.checkShape();
    if (faults.length > 0) return faults;

    // The policy in `server.ssl` holds for these certificates too, but that group checks it only while it is on.
    const { ssl } = context.get(ServerConfig);
    const ofPolicy = ssl.checkPolicy(context);
    const reported = ssl.isOn() ? [] : ofPolicy.map((finding) => ({ ...finding, prefix: 'server.ssl' }));
    return ofPolicy.every(({ warning }) => warning) ? [...reported, ...this.checkFiles(ssl, context)] : reported;
  }

  private checkShape(): KeyFinding[] {
    if (this.mod === 'k8s') {
      return [{ key: 'mod', message: 'k8s is not supported; mount the Secrets, and list their files in manual mode' }];
    }
    if (this.mod !== 'manual') return [{ key: 'mod', message: 'must be manual' }];
    if (this.certificates.length === 0) return [{ key: 'certificates', message: 'must list at least one certificate' }];
    return this.certificates.flatMap((item, index) =>
      FIELDS.flatMap((field) => {
        const key = `certificates[${index}].${field}`;
        if (item[field] === undefined) return { key, message: 'must be set' };
        const isBadName = field === 'domain' && !DOMAIN.test(item[field]);
        return isBadName ? { key, message: 'must be a host name in ASCII, in which * stands for any characters' } : [];
      }),
    );
  }

  private checkFiles(ssl: ServerSslConfig, context: PathResolver): KeyFinding[] {
    return this.sources(ssl, context).flatMap(({ domain, source }, index, all) =>
      findingsOf(() => {
        const warnings = certificateWarnings(source.load(), domain);
        const isReplaced = all.findLastIndex((other) => other.domain === domain) > index;
        if (isReplaced) warnings.push(`a later certificate for ${domain} is used instead`);
        return warnings.map((message) => ({ key: `certificates[${index}]`, message, warning: true }));
      }),
    );
  }
}

/** Whether the listener speaks HTTPS. Either group turns it on. */
export const servesTls = (server: ServerConfig, sni: SniConfig): boolean => server.ssl.isOn() || sni.enabled;
