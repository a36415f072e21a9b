import { isUtf8 } from 'node:buffer';
import { constants, createPrivateKey, createPublicKey, privateDecrypt, publicEncrypt } from 'node:crypto';
import type { KeyObject } from 'node:crypto';

/** Undefined is a failure, and every failure looks the same. */
export type Cipher = (text: string) => string | undefined;

/** RFC 8017, 7.2: the block is 0x00, 0x02, at least eight bytes that are not zero, 0x00, the message. */
const MIN_MESSAGE_START = 11;

/** 1 for a zero byte and 0 for any other, without a branch. */
const isZero = (byte: number): number => (byte - 1) >>> 31;

/**
 * Whether the padding is good must not show in the time taken (Bleichenbacher's attack), so every byte is visited
 * and none is branched on. A message that is not UTF-8 fails too: a forged block that happens to be well padded is
 * then nearly always refused like the rest.
 */
export function unpad(block: Buffer): string | undefined {
  let good = isZero(block[0]!) & isZero(block[1]! ^ 2);
  let inMessage = 0;
  let start = 2;
  block[0] = block[1] = 0;
  for (let i = 2; i < block.length; i++) {
    const byte = block[i]!;
    block[i] = byte & -inMessage;
    start += inMessage ^ 1;
    inMessage |= isZero(byte);
  }
  good &= inMessage & ((MIN_MESSAGE_START - 1 - start) >>> 31);
  good &= Number(isUtf8(block));
  return good ? block.toString('utf8', start) : undefined;
}

/** Takes Base64 of the key's DER, with or without PEM's first and last lines. */
const derOf = (key: string): Buffer => Buffer.from(key.replace(/-----[A-Z ]+-----/g, ''), 'base64');

function rsaOnly(key: KeyObject): KeyObject {
  if (key.asymmetricKeyType !== 'rsa') throw new TypeError('not an RSA key');
  return key;
}

function failingQuietly(cipher: Cipher): Cipher {
  return (text) => {
    try {
      return cipher(text);
    } catch {
      return undefined;
    }
  };
}

export function rsaEncrypter(publicKey: string): Cipher {
  const key = rsaOnly(createPublicKey({ key: derOf(publicKey), format: 'der', type: 'spki' }));
  const options = { key, padding: constants.RSA_PKCS1_PADDING };
  return failingQuietly((text) => publicEncrypt(options, Buffer.from(text)).toString('base64'));
}

/** Node 20 refuses to undo PKCS#1 v1.5 padding and Node 24 hides a failure behind random bytes, so `unpad` does it. */
export function rsaDecrypter(privateKey: string): Cipher {
  const key = rsaOnly(createPrivateKey({ key: derOf(privateKey), format: 'der', type: 'pkcs8' }));
  const options = { key, padding: constants.RSA_NO_PADDING };
  return failingQuietly((text) => unpad(privateDecrypt(options, Buffer.from(text, 'base64'))));
}
