import type { KeyFinding } from '../../../common/key-finding.js';
import { PROTOCOLS, ServerTlsError, serverTlsOptions } from '../../../common/key-stores/server-tls-options.js';
import { Bool, type ChecksItself, Choice, List, Text } from '../decorators.js';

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

  @List({ doc: 'The protocols that are accepted: `TLSv1.2`, `TLSv1.3` or both.' })
  enabledProtocols: string[] = [...PROTOCOLS];

  @Text({ doc: 'Refused: name the files with `certificate` or `keyStore` instead.' })
  bundle?: string;

  isOn(): boolean {
    return this.enabled ?? (this.certificate ?? this.keyStore ?? this.bundle) !== undefined;
  }

  check({ resolvePath }: { readonly resolvePath: (path: string) => string }): KeyFinding[] {
    if (!this.isOn()) return [];
    if (this.bundle) return [{ key: 'bundle', message: 'is not supported: set certificate or keyStore instead' }];
    try {
      serverTlsOptions(this, resolvePath);
      return [];
    } catch (error) {
      if (!(error instanceof ServerTlsError)) throw error;
      return [{ key: error.key, message: error.message }];
    }
  }
}
