import type { KeyObject, X509Certificate } from 'node:crypto';

export interface StoredKey {
  readonly alias: string | undefined;
  /** The key's own certificate, and then its issuers. */
  readonly chain: readonly X509Certificate[];
  /** Each key may have a password of its own, so only the one that is needed is decrypted. */
  open(password: string): KeyObject;
}

/** What a key store holds, whatever its format. */
export interface StoreContents {
  readonly keys: readonly StoredKey[];
  /** The certificates that are entries of their own, and not links of a key's chain. */
  readonly trusted: readonly X509Certificate[];
}

/** The reader does not know which setting held the password, so its caller words the message. */
export class WrongPassword extends Error {}

/** The store is sound, but uses something that cannot be read here. The message names it. */
export class Unsupported extends Error {}
