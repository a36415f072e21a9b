import type { KeyFinding } from '../../../common/key-finding.js';
import { certificateWarnings } from '../../../common/key-stores/certificate-warnings.js';
import { resolveCiphers } from '../../../common/key-stores/cipher-names.js';
import { handshakePolicy, PROTOCOLS } from '../../../common/key-stores/handshake-policy.js';
import type { Identity } from '../../../common/key-stores/key-store.js';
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
  @Bool({ doc: 'Serves HTTPS in place of HTTP. Absent: true when `certificate` or `keyStore` is set.' })
  enabled?: boolean;

  @Text({ doc: "A PEM file with the gateway's certificate and its chain." })
  certificate?: string;

  @Text({ doc: "A PEM file with the certificate's private key. Absent, the key is in `certificate`." })
  certificatePrivateKey?: string;

  @Text({ doc: 'A PKCS12 or JKS key store, in place of the PEM files.' })
  keyStore?: string;

  @Choice(['PKCS12', 'JKS'], { doc: "The key store's format. As in Java, either value opens either format." })
  keyStoreType = 'PKCS12';

  @Text({ doc: "The key store's password.", secret: true })
  keyStorePassword?: string;

  @Text({ doc: 'The password of an encrypted PEM key, or of the key in a JKS store.', secret: true })
  keyPassword?: string;

  @Text({ doc: 'The name of the key in the store.', noEffect: "the store's first key is used" })
  keyAlias?: string;

  @Choice(['none', 'want', 'need'], { doc: "`want` asks for a client's certificate; `need` demands a trusted one." })
  clientAuth: 'none' | 'want' | 'need' = 'none';

  @Text({ doc: "A PEM file with the authorities of clients' certificates." })
  trustCertificate?: string;

  @Text({ doc: 'A PKCS12 or JKS store with those authorities, in place of `trustCertificate`.' })
  trustStore?: string;

  @Text({ doc: "The trust store's format, `PKCS12` or `JKS`. As in Java, either value opens either format." })
  trustStoreType = 'PKCS12';

  @Text({ doc: "The trust store's password. A JKS store also opens without it.", secret: true })
  trustStorePassword?: string;

  @List({ doc: "The cipher suites, by Java's or OpenSSL's names, the preferred one first. Absent, Node's." })
  ciphers: string[] = [];

  @List({ doc: 'The protocols that are accepted: `TLSv1.2`, `TLSv1.3` or both.' })
  enabledProtocols: string[] = [...PROTOCOLS];

  @Text({ doc: 'Refused: name the files with `certificate` or `keyStore` instead.' })
  bundle?: string;

  isOn(): boolean {
    return this.enabled ?? (this.certificate ?? this.keyStore ?? this.bundle) !== undefined;
  }

  /** Throws a `TlsSettingError`. */
  identitySource(context: PathResolver): TlsSource<Identity> {
    const { keyPassword } = this;
    const policy = handshakePolicy(this);
    if (this.keyStore) {
      return keyStore({ ...this.file('keyStore', context), password: this.keyStorePassword, keyPassword }, policy);
    }
    if (!this.certificate) throw new TlsSettingError('certificate', 'must be set for HTTPS, unless keyStore is');
    const key = this.file(this.certificatePrivateKey ? 'certificatePrivateKey' : 'certificate', context);
    return pemPair({ certificate: this.file('certificate', context), key, keyPassword }, policy);
  }

  /** Where the authorities of clients' certificates come from, if any are needed. Throws a `TlsSettingError`. */
  trustSource(context: PathResolver): TlsSource<string> | undefined {
    if (this.trustCertificate) return pemTrust(this.file('trustCertificate', context));
    if (this.trustStore && this.clientAuth !== 'none') {
      if (!/^(PKCS12|JKS)$/i.test(this.trustStoreType)) {
        throw new TlsSettingError('trustStoreType', 'must be PKCS12 or JKS');
      }
      return trustStore({ ...this.file('trustStore', context), password: this.trustStorePassword });
    }
    if (this.clientAuth === 'need') throw new TlsSettingError('clientAuth', 'needs trustCertificate or trustStore');
    return undefined;
  }

  check(context: PathResolver): KeyFinding[] {
    if (!this.isOn()) return [];
    if (this.bundle) return [{ key: 'bundle', message: 'is not supported: set certificate or keyStore instead' }];
    const key = this.keyStore ? 'keyStore' : 'certificate';
    const ofIdentity = findingsOf(() =>
      certificateWarnings(this.identitySource(context).load()).map((message) => warning(key, message)),
    );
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

  private file(key: FileKey, context: PathResolver): NamedFile {
    return { key, path: context.resolvePath(this[key]!) };
  }
}
