import type { KeyFinding } from '../../../common/key-finding.js';
import { STORE_TYPES } from '../../../common/key-stores/key-store.js';
import { Bool, type ChecksItself, Choice, Int, List, Text } from '../../config/index.js';
import { secureContextOf, TlsFileError } from './secure-context.js';

const NO_CLOSE_NOTIFY = 'Node does not wait for close_notify';

export class SslConfig implements ChecksItself {
  @Bool({ doc: "Accepts any upstream's certificate, unless `trustedX509Certificates` is set. Not for production." })
  useInsecureTrustManager = false;

  @Choice(STORE_TYPES, {
    doc: "The key store's format. Yugate tells the format by the content, so any of these works.",
  })
  keyStoreType = 'PKCS12';

  @Text({ doc: 'The key store with the certificate that the gateway shows to upstreams.' })
  keyStorePath?: string;

  @Text({ doc: "The key store's password.", secret: true })
  keyStorePassword?: string;

  @Text({ doc: 'The Java security provider of the key store.', noEffect: 'Node has no security providers' })
  keyStoreProvider?: string;

  @Text({ doc: 'The password of the key, if it differs from `keyStorePassword`.', secret: true })
  keyPassword?: string;

  @List({ doc: "Files (PEM or DER) of the certificates to trust, in place of Node's list of authorities." })
  trustedX509Certificates: string[] = [];

  @Int({ doc: 'Milliseconds for the TLS handshake; 0 is no limit.' })
  handshakeTimeout = 10_000;

  @Int({ doc: 'Milliseconds to send close_notify.', noEffect: NO_CLOSE_NOTIFY })
  closeNotifyFlushTimeout?: number;

  @Int({ doc: "Milliseconds to wait for the upstream's close_notify.", noEffect: NO_CLOSE_NOTIFY })
  closeNotifyReadTimeout?: number;

  @Choice(['TCP', 'H2', 'NONE'], { doc: '`H2` offers HTTP/2 to `https` upstreams; `TCP` and `NONE` mean HTTP/1.1.' })
  defaultConfigurationType: 'TCP' | 'H2' | 'NONE' = 'TCP';

  check({ resolvePath }: { readonly resolvePath: (path: string) => string }): KeyFinding[] {
    const trustsSome = this.trustedX509Certificates.length > 0;
    try {
      if (this.keyStorePath || trustsSome) secureContextOf(this, resolvePath);
    } catch (error) {
      if (!(error instanceof TlsFileError)) throw error;
      return [{ key: error.key, message: error.message }];
    }
    if (!this.useInsecureTrustManager) return [];
    const message = trustsSome
      ? 'is overruled by trustedX509Certificates'
      : "is on, so upstreams' certificates are not verified";
    return [{ key: 'useInsecureTrustManager', message, warning: true }];
  }
}
