import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createSecureContext, type SecureContext } from 'node:tls';
import { readKeyStore } from '../../../common/key-stores/key-store.js';

const PEM_CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;

export interface TlsFiles {
  readonly keyStorePath?: string;
  readonly keyStorePassword?: string;
  readonly keyPassword?: string;
  readonly trustedX509Certificates: readonly string[];
}

export class TlsFileError extends Error {
  constructor(
    readonly key: keyof TlsFiles,
    message: string,
  ) {
    super(message);
  }
}

function fromFile<T>(key: keyof TlsFiles, path: string, parse: (bytes: Buffer) => T): T {
  try {
    return parse(readFileSync(path));
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new TlsFileError(key, `cannot use ${path}: ${code === 'ENOENT' ? 'there is no such file' : message}`);
  }
}

function readCertificates(bytes: Buffer): string[] {
  try {
    const encoded = bytes.toString('latin1').match(PEM_CERTIFICATE) ?? [bytes];
    return encoded.map((certificate) => new X509Certificate(certificate).toString());
  } catch {
    throw new Error('expected X.509 certificates, as PEM or DER');
  }
}

/** Throws a `TlsFileError` that names the setting at fault. */
export function secureContextOf(files: TlsFiles, resolvePath: (path: string) => string): SecureContext {
  const trusted = files.trustedX509Certificates.flatMap((path) =>
    fromFile('trustedX509Certificates', resolvePath(path), readCertificates),
  );
  // A trusted certificate need not be a root, as in Java.
  const trust = trusted.length > 0 ? { ca: trusted, allowPartialTrustChain: true } : {};
  if (!files.keyStorePath) return createSecureContext(trust);
  return fromFile('keyStorePath', resolvePath(files.keyStorePath), (bytes) =>
    createSecureContext({ ...trust, ...readKeyStore(bytes, files.keyStorePassword ?? '', files.keyPassword) }),
  );
}
