import { createHash, pbkdf2Sync } from 'node:crypto';
import type { Asn1 } from './asn1.js';
import { Unsupported } from './store-contents.js';

/** Java's own limit. Deriving a key holds the thread, so a damaged count must not be believed. */
const MAX_ITERATIONS = 5_000_000;

/** Each hash by the OID of its digest, and by that of its HMAC. */
const HASHES: Readonly<Record<string, string>> = {
  '1.2.840.113549.2.5': 'md5',
  '1.3.14.3.2.26': 'sha1',
  '2.16.840.1.101.3.4.2.1': 'sha256',
  '2.16.840.1.101.3.4.2.2': 'sha384',
  '2.16.840.1.101.3.4.2.3': 'sha512',
  '2.16.840.1.101.3.4.2.4': 'sha224',
  '2.16.840.1.101.3.4.2.5': 'sha512-224',
  '2.16.840.1.101.3.4.2.6': 'sha512-256',
  '1.2.840.113549.2.7': 'sha1',
  '1.2.840.113549.2.8': 'sha224',
  '1.2.840.113549.2.9': 'sha256',
  '1.2.840.113549.2.10': 'sha384',
  '1.2.840.113549.2.11': 'sha512',
  '1.2.840.113549.2.12': 'sha512-224',
  '1.2.840.113549.2.13': 'sha512-256',
};
const PBKDF2 = '1.2.840.113549.1.5.12';

export const unsupported = (oid: string) => new Unsupported(`it uses the algorithm ${oid}, which Yugate cannot read`);

/** The hash that an AlgorithmIdentifier names. */
export function hashOf(algorithm: Asn1): string {
  const { oid } = algorithm.at(0);
  const hash = HASHES[oid];
  if (!hash) throw unsupported(oid);
  return hash;
}

export interface Salting {
  readonly salt: Buffer;
  readonly iterations: number;
}

export function saltingOf(salt: Asn1, count: Asn1 | undefined): Salting {
  const iterations = count?.integer ?? 1;
  if (iterations > MAX_ITERATIONS) throw new Unsupported(`it asks for more than ${MAX_ITERATIONS} rounds of hashing`);
  return { salt: salt.bytes, iterations };
}

/** Hashes `bytes`, and then each digest in turn, followed by `suffix`. */
export function hashRepeatedly(hash: string, bytes: Buffer, iterations: number, suffix?: Buffer): Buffer {
  for (let round = 0; round < iterations; round++) {
    const hasher = createHash(hash).update(bytes);
    bytes = (suffix ? hasher.update(suffix) : hasher).digest();
  }
  return bytes;
}

/** RFC 8018, section 5.2. `algorithm` is the AlgorithmIdentifier, whose own key length wins over `length`. */
export function pbkdf2(algorithm: Asn1, password: string, length = 0): Buffer {
  if (algorithm.at(0).oid !== PBKDF2) throw unsupported(algorithm.at(0).oid);
  const parameters = algorithm.at(1);
  const { salt, iterations } = saltingOf(parameters.at(0), parameters.at(1));
  const optional = parameters.items.slice(2);
  const hmac = optional.find(({ isConstructed }) => isConstructed);
  const ownLength = optional.find(({ isConstructed }) => !isConstructed)?.integer;
  return pbkdf2Sync(password, salt, iterations, ownLength ?? length, hmac ? hashOf(hmac) : 'sha1');
}

export const utf16BigEndian = (text: string): Buffer => Buffer.from(text, 'utf16le').swap16();

const PURPOSES = { key: 1, iv: 2, mac: 3 };

/** RFC 7292, appendix B.2. `password` is a BMPString. */
export function pkcs12Derive(
  purpose: keyof typeof PURPOSES,
  hash: string,
  password: Buffer,
  { salt, iterations }: Salting,
  length: number,
): Buffer {
  const blockSize = /^sha(384|512)/.test(hash) ? 128 : 64;
  const toWholeBlocks = (bytes: Buffer) =>
    bytes.length === 0 ? bytes : Buffer.alloc(Math.ceil(bytes.length / blockSize) * blockSize, bytes);
  const prefix = Buffer.alloc(blockSize, PURPOSES[purpose]);
  const input = Buffer.concat([toWholeBlocks(salt), toWholeBlocks(password)]);
  let output = Buffer.alloc(0);
  while (output.length < length) {
    const digest = hashRepeatedly(hash, Buffer.concat([prefix, input]), iterations);
    output = Buffer.concat([output, digest]);
    // Each block of the input is a big-endian number, which grows by the repeated digest plus one.
    const addend = Buffer.alloc(blockSize, digest);
    for (let start = 0; start < input.length; start += blockSize) {
      for (let i = blockSize - 1, carry = 1; i >= 0; i--, carry >>= 8) {
        carry += input[start + i]! + addend[i]!;
        input[start + i] = carry & 0xff;
      }
    }
  }
  return output.subarray(0, length);
}
