import { scryptSync, timingSafeEqual } from 'node:crypto';

export const HASH_BYTES = 32;

export function matches({ password, salt, hash }: { password: string; salt: string; hash: Uint8Array }): boolean {
  // A header's value has one character for each byte.
  return timingSafeEqual(scryptSync(Buffer.from(password, 'latin1'), salt, HASH_BYTES), hash);
}
