import type { KeyObject, X509Certificate } from 'node:crypto';
import { isJks, readJks } from './formats/jks.js';
import { isPkcs12, readPkcs12 } from './formats/pkcs12.js';
import { type StoreContents, type StoredKey, Unsupported, WrongPassword } from './formats/store-contents.js';

/** A private key and its certificate chain, as PEM. */
export interface Identity {
  readonly key: string;
  readonly cert: string;
  /** The key's name in its store. */
  readonly alias?: string;
}

export const STORE_TYPES = ['PKCS12', 'JKS', 'JCEKS'] as const;

/** OpenSSL's suffix to a certificate that is trusted for one use: a list that holds the OID of clientAuth. */
const TRUSTED_FOR_CLIENTS = Buffer.from('300c300a06082b06010505070302', 'hex');

/** Java ignores the case of an alias. */
export const isSameAlias = (one?: string, other?: string): boolean => one?.toLowerCase() === other?.toLowerCase();

const isStore = (bytes: Buffer) => isJks(bytes) || isPkcs12(bytes);

/** Names the usual mix-ups. */
function whyNoStore(bytes: Buffer): string {
  const text = bytes.toString('latin1');
  if (text.trim() === '') return 'the file is empty';
  if (text.includes('-----BEGIN ')) return 'it is a PEM file, not a key store';
  if (isStore(Buffer.from(text, 'base64'))) return 'it is base64 text; decode it to get the key store';
  return 'it is not a PKCS12, JKS or JCEKS key store';
}

/** The format is told by the content. `passwordKey` is the setting that holds the password. */
function openStore(store: Buffer, password: string, passwordKey: string): StoreContents {
  if (!isStore(store)) throw new Error(whyNoStore(store));
  try {
    return isJks(store) ? readJks(store, password) : readPkcs12(store, password);
  } catch (error) {
    if (error instanceof Unsupported) throw error;
    if (!(error instanceof WrongPassword)) throw new Error('the store is damaged or cut short', { cause: error });
    const fault = password === '' ? 'is missing' : 'is wrong, or the store has been altered';
    throw new Error(`${passwordKey} ${fault}`, { cause: error });
  }
}

function openKey(stored: StoredKey, passwords: readonly string[]): KeyObject {
  for (const password of new Set(passwords)) {
    try {
      return stored.open(password);
    } catch (error) {
      if (!(error instanceof WrongPassword)) throw error;
    }
  }
  throw new Error('the store opens, but its key does not: keyPassword is wrong or missing');
}

/** The key that has this alias, or else the first one. */
export function readKeyStore(store: Buffer, password: string, keyPassword = password, alias?: string): Identity {
  const keys = openStore(store, password, 'keyStorePassword').keys.filter(({ chain }) => chain.length > 0);
  const chosen = keys.find((key) => alias !== undefined && isSameAlias(key.alias, alias)) ?? keys[0];
  if (!chosen) throw new Error('it holds no private key with a certificate');
  const key = openKey(chosen, [keyPassword, password]).export({ type: 'pkcs8', format: 'pem' }).toString();
  return { key, cert: chosen.chain.join(''), alias: chosen.alias };
}

/** Java trusts every entry, even an intermediate authority. Without the suffix, OpenSSL would trust only the roots. */
function asTrustAnchor({ raw }: X509Certificate): string {
  const lines = Buffer.concat([raw, TRUSTED_FOR_CLIENTS])
    .toString('base64')
    .match(/.{1,64}/g)!;
  return ['-----BEGIN TRUSTED CERTIFICATE-----', ...lines, '-----END TRUSTED CERTIFICATE-----', ''].join('\n');
}

/**
 * What a store trusts to vouch for clients, as PEM. As Java does, this takes the trusted entries and each key's own
 * certificate, but not the rest of that key's chain.
 */
export function readTrustStore(store: Buffer, password: string): string {
  const { keys, trusted } = openStore(store, password, 'trustStorePassword');
  const anchors = [...trusted, ...keys.flatMap(({ chain }) => chain.slice(0, 1))];
  // With no authority given, Node would trust the public ones.
  if (anchors.length === 0) throw new Error('it holds no certificate');
  return anchors.map(asTrustAnchor).join('');
}
