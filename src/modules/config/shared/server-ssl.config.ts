import type { KeyFinding } from '../../../common/key-finding.js';
import { certificateWarnings } from '../../../common/key-stores/certificate-warnings.js';
import { resolveCiphers } from '../../../common/key-stores/cipher-names.js';
import { handshakePolicy, PROTOCOLS } from '../../../common/key-stores/handshake-policy.js';
import { type Identity, isSameAlias, STORE_TYPES } from '../../../common/key-stores/key-store.js';
import { findingsOf, TlsSettingError } from '../../../common/key-stores/tls-setting-error.js';
import {
  keyStore,
  type NamedFile,
  pemPair,
  pemTrust,
  type TlsSource,
  trustStore,
} from '../../../common/key-stores/tls-sources.js';
import { Bool, type CheckContext, type ChecksItself, Choice, List, Text } from '../decorators.js';

export type PathResolver = Pick<CheckContext, 'resolvePath'>;
type FileKey = 'certificate' | 'certificatePrivateKey' | 'keyStore' | 'trustCertificate' | 'trustStore';

const warning = (key: string, message: string): KeyFinding => ({ key, message, warning: true });

export class ServerSslConfig implements ChecksItself {
  @Bool({ doc: 'Serves HTTPS in place of HTTP. When absent, it is true if `certificate` or `keyStore` is set.' })
  enabled?: boolean;

  @Text({ doc: "A PEM file with the gateway's certificate and its chain." })
  certificate?: string;

  @Text({
    doc: "A PEM file with the certificate's private key. When absent, the key is read from the `certificate` file.",
  })
  certificatePrivateKey?: string;

  @Text({ doc: 'A PKCS12, JKS or JCEKS key store, in place of the PEM files.' })
  keyStore?: string;

  @Choice(STORE_TYPES, {
    doc: "The key store's format. Yugate tells the format by the content, so any of these works.",
  })
  keyStoreType = 'PKCS12';

  @Text({ doc: "The key store's password.", secret: true })
  keyStorePassword?: string;

  @Text({
    doc: 'The password of an encrypted PEM key, or of a key that has its own password in the store.',
    secret: true,
  })
  keyPassword?: string;

  @Text({ doc: "The name of the key to use from the store. When absent, the store's first key is used." })
  keyAlias?: string;

  @Choice(['none', 'want', 'need'], { doc: "`want` asks for a client's certificate; `need` demands a trusted one." })
  clientAuth: 'none' | 'want' | 'need' = 'none';

  @Text({ doc: "A PEM file with the authorities of clients' certificates." })
  trustCertificate?: string;

  @Text({ doc: "A key store with the authorities of clients' certificates, in place of `trustCertificate`." })
  trustStore?: string;

  @Text({ doc: "The trust store's format: `PKCS12`, `JKS` or `JCEKS`. Any of these opens any of the formats." })
  trustStoreType = 'PKCS12';

  @Text({ doc: "The trust store's password. A JKS store also opens without it.", secret: true })
  trustStorePassword?: string;

  @List({
    doc: "The cipher suites, by Java's or OpenSSL's names, the preferred one first. When absent, Node's defaults.",
  })
  ciphers: string[] = [];

  @List({ doc: 'The protocols that are accepted: `TLSv1.2`, `TLSv1.3` or both.' })
  enabledProtocols: string[] = [...PROTOCOLS];

  @Text({ doc: "Spring's SSL bundles are refused. Name the files with `certificate` or `keyStore` instead." })
  bundle?: string;

  isOn(): boolean {
    return this.enabled ?? (this.certificate ?? this.keyStore ?? this.bundle) !== undefined;
  }

  /** Throws a `TlsSettingError`. */
  identitySource(context: PathResolver): TlsSource<Identity> {
    const { keyStorePassword: password, keyPassword, keyAlias: alias } = this;
    const policy = handshakePolicy(this);
    if (this.keyStore) {
      return keyStore({ ...this.file('keyStore', context), password, keyPassword, alias }, policy);
    }
    if (!this.certificate) throw new TlsSettingError('certificate', 'must be set for HTTPS, unless keyStore is');
    const key = this.file(this.certificatePrivateKey ? 'certificatePrivateKey' : 'certificate', context);
    return pemPair({ certificate: this.file('certificate', context), key, keyPassword }, policy);
  }

  /** Where the authorities of clients' certificates come from, if any are needed. Throws a `TlsSettingError`. */
  trustSource(context: PathResolver): TlsSource<string> | undefined {
    if (this.trustCertificate) return pemTrust(this.file('trustCertificate', context));
    if (this.trustStore && this.clientAuth !== 'none') {
      if (!STORE_TYPES.some((type) => type === this.trustStoreType.toUpperCase())) {
        throw new TlsSettingError('trustStoreType', 'must be PKCS12, JKS or JCEKS');
      }
      return trustStore({ ...this.file('trustStore', context), password: this.trustStorePassword });
    }
    if (this.clientAuth === 'need') throw new TlsSettingError('clientAuth', 'needs trustCertificate or trustStore');
    return undefined;
  }

  check(context: PathResolver): KeyFinding[] {
    if (!this.isOn()) return [];
    if (this.bundle) return [{ key: 'bundle', message: 'is not supported: set certificate or keyStore instead' }];
    const ofIdentity = findingsOf(() => this.checkIdentity(this.identitySource(context).load()));
    return [...ofIdentity, ...this.checkPolicy(context)];
  }

  /** Checks the keys that hold for every certificate: the ciphers, the protocols and client authentication. */
  checkPolicy(context: PathResolver): KeyFinding[] {
    const { unusable } = resolveCiphers(this.ciphers);
    const findings = unusable.map((name) => warning('ciphers', `${name} is unknown or not available, and is left out`));
    if (this.trustStore && (this.trustCertificate || this.clientAuth === 'none')) {
      const reason = this.trustCertificate ? 'trustCertificate is set' : 'clientAuth is none';
      findings.push(warning('trustStore', `is not read, because ${reason}`));
    }
    const faults = findingsOf(() => {
      handshakePolicy(this);
      this.trustSource(context)?.load();
      return [];
    });
    return [...findings, ...faults];
  }

  private checkIdentity(identity: Identity): KeyFinding[] {
    const key = this.keyStore ? 'keyStore' : 'certificate';
    const findings = certificateWarnings(identity).map((message) => warning(key, message));
    if (this.keyAlias && !isSameAlias(identity.alias, this.keyAlias)) {
      const reason = this.keyStore
        ? 'names no key in the store, so the first key is used'
        : 'has no effect without keyStore';
      findings.push(warning('keyAlias', reason));
    }
    return findings;
  }

  private file(key: FileKey, context: PathResolver): NamedFile {
    return { key, path: context.resolvePath(this[key]!) };
  }
}
