import { X509Certificate } from 'node:crypto';
import type { Identity } from './key-store.js';

/** Why clients are likely to refuse a certificate that the listener can serve. `domain` is the name that selects it. */
export function certificateWarnings({ cert }: Identity, domain?: string): string[] {
  const certificate = new X509Certificate(cert);
  const expiry = new Date(certificate.validTo);
  const warnings: string[] = [];
  if (expiry.getTime() < Date.now()) warnings.push(`the certificate expired at ${expiry.toISOString()}`);
  if (domain && !domain.includes('*') && !certificate.checkHost(domain)) {
    warnings.push(`the certificate is not valid for ${domain}`);
  }
  return warnings;
}
