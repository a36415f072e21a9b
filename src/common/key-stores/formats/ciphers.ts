import { createDecipheriv } from 'node:crypto';
import { forge } from './asn1.js';

/** Throws, or gives noise, when the key is wrong. */
export type Decipher = (key: Buffer, iv: Buffer, data: Buffer) => Buffer;

export const nodeCipher =
  (name: string): Decipher =>
  (key, iv, data) => {
    const decipher = createDecipheriv(name, key, iv);
    return Buffer.concat([decipher.update(data), decipher.final()]);
  };

export const tripleDes = nodeCipher('des-ede3-cbc');

// Node's OpenSSL no longer offers the ciphers below, but Java 8 and OpenSSL 1 wrote stores with them.

/** Triple DES with the same key three times is DES. */
export const des: Decipher = (key, iv, data) => tripleDes(Buffer.concat([key, key, key]), iv, data);

export const rc2: Decipher = (key, iv, data) => {
  const { rc2, util } = forge();
  const decipher = rc2.createDecryptionCipher(key.toString('latin1'), key.length * 8);
  decipher.start(iv.toString('latin1'));
  decipher.update(util.createBuffer(data.toString('latin1')));
  decipher.finish();
  return Buffer.from(decipher.output.getBytes(), 'latin1');
};

export const rc4: Decipher = (key, _iv, data) => {
  const state = Uint8Array.from({ length: 256 }, (_, index) => index);
  const swap = (a: number, b: number) => ([state[a], state[b]] = [state[b]!, state[a]!]);
  for (let i = 0, j = 0; i < 256; i++) swap(i, (j = (j + state[i]! + key[i % key.length]!) % 256));
  const plain = Buffer.from(data);
  for (let at = 0, j = 0; at < plain.length; at++) {
    const i = (at + 1) % 256;
    swap(i, (j = (j + state[i]!) % 256));
    plain[at]! ^= state[(state[i]! + state[j]!) % 256]!;
  }
  return plain;
};
