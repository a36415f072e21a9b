import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { TlsOptions } from 'node:tls';
import { readKeyStore } from './key-store.js';

export const PROTOCOLS = ['TLSv1.2', 'TLSv1.3'] as const;

type FileKey = 'certificate' | 'certificatePrivateKey' | 'keyStore' | 'trustCertificate';

interface Settings extends Readonly<Partial<Record<FileKey | 'keyStorePassword' | 'keyPassword', string>>> {
  readonly clientAuth: 'none' | 'want' | 'need';
  readonly enabledProtocols: readonly string[];
}

export class ServerTlsError extends Error {
  constructor(
    readonly key: keyof Settings,
    message: string,
  ) {
    super(message);
  }
}

/** OpenSSL's own messages name neither the file's role nor the remedy. */
function expecting<T>(what: string, parse: () => T): T {
  try {
    return parse();
  } catch {
    throw new Error(`expected ${what}`);
  }
}

function certificatesIn(pem: Buffer): string {
  expecting('a certificate in PEM', () => new X509Certificate(pem.toString()));
  return pem.toString();
}

function keyIn(pem: Buffer, cert: string, passphrase = ''): string {
  const key = expecting('a private key in PEM, and keyPassword if it is encrypted', () =>
    createPrivateKey({ key: pem, passphrase }),
  );
  if (!new X509Certificate(cert).checkPrivateKey(key)) throw new Error('the key does not belong to the certificate');
  return key.export({ type: 'pkcs8', format: 'pem' }).toString();
}

/** Throws a `ServerTlsError` that names the setting at fault. */
export function serverTlsOptions(ssl: Settings, resolvePath: (path: string) => string): TlsOptions {
  function read<T>(key: FileKey, parse: (bytes: Buffer) => T): T {
    const path = resolvePath(ssl[key] ?? '');
    try {
      return parse(readFileSync(path));
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      throw new ServerTlsError(key, `cannot use ${path}: ${code === 'ENOENT' ? 'there is no such file' : message}`);
    }
  }
  function identity() {
    if (ssl.keyStore)
      return read('keyStore', (store) => readKeyStore(store, ssl.keyStorePassword ?? '', ssl.keyPassword));
    if (!ssl.certificate) throw new ServerTlsError('certificate', 'must be set for HTTPS, unless keyStore is');
    const cert = read('certificate', certificatesIn);
    const keyFile = ssl.certificatePrivateKey ? 'certificatePrivateKey' : 'certificate';
    return { cert, key: read(keyFile, (pem) => keyIn(pem, cert, ssl.keyPassword)) };
  }

  const protocols = PROTOCOLS.filter((protocol) => ssl.enabledProtocols.includes(protocol));
  if (protocols.length === 0) throw new ServerTlsError('enabledProtocols', `must hold ${PROTOCOLS.join(' or ')}`);
  if (ssl.clientAuth === 'need' && !ssl.trustCertificate) {
    throw new ServerTlsError('clientAuth', 'needs trustCertificate, a PEM file; a Java trust store is not read');
  }
  return {
    ...identity(),
    ca: ssl.trustCertificate && read('trustCertificate', certificatesIn),
    requestCert: ssl.clientAuth !== 'none',
    rejectUnauthorized: ssl.clientAuth === 'need',
    minVersion: protocols[0],
    maxVersion: protocols.at(-1),
    ALPNProtocols: ['http/1.1', 'http/1.0'],
  };
}
