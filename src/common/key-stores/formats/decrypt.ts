import { createHash, createPrivateKey, getCipherInfo, type KeyObject } from 'node:crypto';
import { Asn1 } from './asn1.js';
import { type Decipher, des, nodeCipher, rc2, rc4, tripleDes } from './ciphers.js';
import { hashRepeatedly, pbkdf2, pkcs12Derive, saltingOf, unsupported, utf16BigEndian } from './key-derivation.js';
import { Unsupported, WrongPassword } from './store-contents.js';

export interface Password {
  readonly text: string;
  /** The form that the older schemes of PKCS12 take. */
  readonly bmp: Buffer;
}

export const passwordOf = (text: string): Password => ({ text, bmp: utf16BigEndian(`${text}\0`) });

/** `algorithm` is the AlgorithmIdentifier that named the scheme. */
type Scheme = (algorithm: Asn1, password: Password, data: Buffer) => Buffer;

const saltingIn = (algorithm: Asn1) => saltingOf(algorithm.at(1, 0), algorithm.at(1, 1));

const PBES2_CIPHERS: Readonly<Record<string, string>> = {
  '2.16.840.1.101.3.4.1.2': 'aes-128-cbc',
  '2.16.840.1.101.3.4.1.22': 'aes-192-cbc',
  '2.16.840.1.101.3.4.1.42': 'aes-256-cbc',
  '1.2.840.113549.3.7': 'des-ede3-cbc',
  '1.2.392.200011.61.1.1.1.2': 'camellia-128-cbc',
  '1.2.392.200011.61.1.1.1.3': 'camellia-192-cbc',
  '1.2.392.200011.61.1.1.1.4': 'camellia-256-cbc',
  '1.2.410.200046.1.1.2': 'aria-128-cbc',
  '1.2.410.200046.1.1.7': 'aria-192-cbc',
  '1.2.410.200046.1.1.12': 'aria-256-cbc',
};

/** RFC 8018, section 6.2. */
const pbes2: Scheme = (algorithm, password, data) => {
  const { oid } = algorithm.at(1, 1, 0);
  const name = PBES2_CIPHERS[oid];
  if (!name) throw unsupported(oid);
  const key = pbkdf2(algorithm.at(1, 0), password.text, getCipherInfo(name)?.keyLength);
  return nodeCipher(name)(key, algorithm.at(1, 1, 1).bytes, data);
};

/** RFC 8018, section 6.1. */
const pbes1 =
  (hash: string, decipher: Decipher): Scheme =>
  (algorithm, password, data) => {
    const { salt, iterations } = saltingIn(algorithm);
    const derived = hashRepeatedly(hash, Buffer.concat([Buffer.from(password.text), salt]), iterations);
    return decipher(derived.subarray(0, 8), derived.subarray(8, 16), data);
  };

/** RFC 7292, appendix C. */
const pkcs12 =
  (decipher: Decipher, keyLength: number): Scheme =>
  (algorithm, { bmp }, data) => {
    const salting = saltingIn(algorithm);
    const key = pkcs12Derive('key', 'sha1', bmp, salting, keyLength);
    return decipher(key, pkcs12Derive('iv', 'sha1', bmp, salting, 8), data);
  };

/** The data is a salt, the key masked by a chain of SHA-1 digests, and a checksum. The key's parser is check enough. */
const jks: Scheme = (_algorithm, { text }, data) => {
  const size = 20;
  const secret = utf16BigEndian(text);
  const plain = Buffer.from(data.subarray(size, -size));
  let mask = data.subarray(0, size);
  for (let at = 0; at < plain.length; at++) {
    if (at % size === 0) mask = createHash('sha1').update(secret).update(mask).digest();
    plain[at]! ^= mask[at % size]!;
  }
  return plain;
};

/** Each half of the salt gives half of the key and IV. */
const jceks: Scheme = (algorithm, { text }, data) => {
  const { salt, iterations } = saltingIn(algorithm);
  const halves = [salt.subarray(0, 4), salt.subarray(4)];
  const derived = Buffer.concat(halves.map((half) => hashRepeatedly('md5', half, iterations, Buffer.from(text))));
  return tripleDes(derived.subarray(0, 24), derived.subarray(24), data);
};

const SCHEMES: Readonly<Record<string, Scheme>> = {
  '1.2.840.113549.1.5.13': pbes2,
  '1.2.840.113549.1.5.3': pbes1('md5', des),
  '1.2.840.113549.1.5.6': pbes1('md5', rc2),
  '1.2.840.113549.1.5.10': pbes1('sha1', des),
  '1.2.840.113549.1.5.11': pbes1('sha1', rc2),
  '1.2.840.113549.1.12.1.1': pkcs12(rc4, 16),
  '1.2.840.113549.1.12.1.2': pkcs12(rc4, 5),
  '1.2.840.113549.1.12.1.3': pkcs12(tripleDes, 24),
  '1.2.840.113549.1.12.1.4': pkcs12(nodeCipher('des-ede-cbc'), 16),
  '1.2.840.113549.1.12.1.5': pkcs12(rc2, 16),
  '1.2.840.113549.1.12.1.6': pkcs12(rc2, 5),
  '1.3.6.1.4.1.42.2.17.1.1': jks,
  '1.3.6.1.4.1.42.2.19.1': jceks,
};

/** A wrong password shows as bad padding, or as bytes that `parse` refuses. */
export function decrypt<T>(algorithm: Asn1, data: Buffer, password: Password, parse: (plain: Buffer) => T): T {
  const { oid } = algorithm.at(0);
  const scheme = SCHEMES[oid];
  if (!scheme) throw unsupported(oid);
  try {
    return parse(scheme(algorithm, password, data));
  } catch (error) {
    throw error instanceof Unsupported ? error : new WrongPassword();
  }
}

export const readPkcs8 = (key: Buffer): KeyObject => createPrivateKey({ key, format: 'der', type: 'pkcs8' });

/** Opens an EncryptedPrivateKeyInfo, which is how all three formats hold a key. */
export const decryptKey = (info: Asn1, password: Password): KeyObject =>
  decrypt(info.at(0), info.at(1).bytes, password, readPkcs8);
