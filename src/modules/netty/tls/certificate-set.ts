import type { Identity } from '../../../common/key-stores/key-store.js';
import { topic } from '../../runtime/index.js';

/** The last good content of every TLS file. It holds private keys. */
export interface CertificateSet {
  /** From `server.ssl`. */
  readonly fallback?: Identity;
  /** By domain, in the order of the configuration. */
  readonly named: ReadonlyMap<string, Identity>;
  /** The authorities of clients' certificates, as PEM. */
  readonly trust?: string;
}

/** To the workers, which never read the files themselves. */
export const USE_CERTIFICATES = topic<CertificateSet>('tls.useCertificates');
