import type { Identity } from '../../../common/key-stores/key-store.js';
import { certificatesIn } from '../../../common/key-stores/tls-sources.js';

/** What the log and the status may say of a certificate. */
export interface CertificateFacts {
  readonly subject: string;
  readonly fingerprint: string;
  readonly expiresAt: string;
}

/** An entry of the status section `certificates`. */
export interface CertificateStatus extends CertificateFacts {
  /** A domain, `(default)` for the certificate of `server.ssl`, or `(trust)` for the clients' authorities. */
  readonly name: string;
  readonly file: string;
  /** `stale` while the files on disk are refused and their last good version serves. */
  readonly state: 'loaded' | 'stale';
  readonly loadedAt: string;
  readonly error?: string;
}

/** Of an identity, its own certificate. Of a list of authorities, the one that expires first. */
export function factsOf(value: Identity | string): CertificateFacts {
  const [certificate] =
    typeof value === 'string'
      ? certificatesIn(value).sort((a, b) => Date.parse(a.validTo) - Date.parse(b.validTo))
      : certificatesIn(value.cert);
  // A certificate may have its names in an extension alone, and then Node gives no subject.
  const { subject = '', fingerprint256, validTo } = certificate!;
  return {
    subject: subject.replaceAll('\n', ', '),
    fingerprint: fingerprint256,
    expiresAt: new Date(validTo).toISOString(),
  };
}
