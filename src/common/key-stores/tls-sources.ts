import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { TlsOptions } from 'node:tls';
import { assertUsable } from './handshake-policy.js';
import { type Identity, readKeyStore, readTrustStore } from './key-store.js';
import { TlsSettingError } from './tls-setting-error.js';

export type ReadFile = (path: string) => Buffer;

/** Files that make one thing together, such as a certificate and its key. */
export interface TlsSource<T> {
  readonly paths: readonly [main: string, ...others: string[]];
  /** Reads from the disk, unless `read` is given. Throws a `TlsSettingError` that names the setting at fault. */
  load(read?: ReadFile): T;
}

/** A file, and the setting that names it. */
export interface NamedFile {
  readonly key: string;
  readonly path: string;
}

const PEM_CERTIFICATE = /-----BEGIN (?:TRUSTED |X509 )?CERTIFICATE-----[^-]*(?:-----END [A-Z\d ]+-----)?/g;

/** OpenSSL's own messages name neither the file's role nor the remedy. */
function expecting<T>(what: string, parse: () => T): T {
  try {
    return parse();
  } catch {
    throw new Error(`expected ${what}`);
  }
}

/** Throws if there is none, or if one is damaged or cut short. */
export function certificatesIn(pem: string): X509Certificate[] {
  const blocks = pem.match(PEM_CERTIFICATE) ?? [''];
  return expecting('a certificate in PEM', () => blocks.map((block) => new X509Certificate(block)));
}

function checkedPem(bytes: Buffer): string {
  certificatesIn(bytes.toString());
  return bytes.toString();
}

function keyIn(pem: Buffer, cert: string, passphrase = ''): string {
  const key = expecting('a private key in PEM, and server.ssl.keyPassword if it is encrypted', () =>
    createPrivateKey({ key: pem, passphrase }),
  );
  if (!new X509Certificate(cert).checkPrivateKey(key)) throw new Error('the key does not belong to the certificate');
  return key.export({ type: 'pkcs8', format: 'pem' }).toString();
}

function blaming<T>({ key, path }: NamedFile, work: () => T): T {
  try {
    return work();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new TlsSettingError(key, `cannot use ${path}: ${code === 'ENOENT' ? 'there is no such file' : message}`);
  }
}

function oneFile<T>(file: NamedFile, parse: (bytes: Buffer) => T): TlsSource<T> {
  return { paths: [file.path], load: (read = readFileSync) => blaming(file, () => parse(read(file.path))) };
}

export function pemPair(
  files: { readonly certificate: NamedFile; readonly key: NamedFile; readonly keyPassword?: string },
  policy: TlsOptions,
): TlsSource<Identity> {
  return {
    paths: [files.certificate.path, files.key.path],
    load(read = readFileSync) {
      const cert = blaming(files.certificate, () => checkedPem(read(files.certificate.path)));
      const key = blaming(files.key, () => keyIn(read(files.key.path), cert, files.keyPassword));
      blaming(files.certificate, () => assertUsable({ cert, key }, policy));
      return { cert, key };
    },
  };
}

export function keyStore(
  store: NamedFile & { readonly password?: string; readonly keyPassword?: string; readonly alias?: string },
  policy: TlsOptions,
): TlsSource<Identity> {
  return oneFile(store, (bytes) => {
    const identity = readKeyStore(bytes, store.password ?? '', store.keyPassword, store.alias);
    assertUsable(identity, policy);
    return identity;
  });
}

/** The authorities of clients' certificates, as PEM. */
export const pemTrust = (file: NamedFile): TlsSource<string> => oneFile(file, checkedPem);

/** The same, from a Java trust store. */
export const trustStore = (store: NamedFile & { readonly password?: string }): TlsSource<string> =>
  oneFile(store, (bytes) => readTrustStore(bytes, store.password ?? ''));
