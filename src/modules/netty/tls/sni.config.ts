import type { KeyFinding } from '../../../common/key-finding.js';
import { Bool, type ChecksItself, ConfigGroup, Text, TextMap } from '../../config/index.js';

const noEffect = 'the listener has one certificate, from `server.ssl`';

@ConfigGroup('shenyu.netty.http.sni', "ShenYu's choice of a certificate by host name, which Yugate lacks.")
export class SniConfig implements ChecksItself {
  @Bool({ doc: 'Must be false; `server.ssl` turns HTTPS on.' })
  enabled = false;

  @Text({ doc: 'Where the certificates come from.', noEffect })
  mod?: string;

  @Text({ doc: 'The namespace of the default certificate.', noEffect })
  defaultK8sSecretNamespace?: string;

  @Text({ doc: 'The Secret of the default certificate.', noEffect })
  defaultK8sSecretName?: string;

  @TextMap({ doc: 'A certificate for each host name.', noEffect })
  certificates?: Record<string, string>;

  /** Ignoring it would serve plain HTTP where the file asks for TLS. */
  check(): KeyFinding[] {
    return this.enabled ? [{ key: 'enabled', message: 'is not supported; give one certificate in server.ssl' }] : [];
  }
}
