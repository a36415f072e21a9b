import type { Entry } from '../sources/source.js';

/** The warning for a value that jasypt would have decrypted, if `text` holds one. It never shows the value. */
export function warnOfEncryption({ where, key }: Entry, text: string): string[] {
  if (!text.includes('ENC(') || !text.includes(')')) return [];
  return [
    `${where}: ${key} holds a jasypt ENC(...) value, which Yugate does not decrypt and uses as it stands; ` +
      'give the plain value through an environment variable',
  ];
}
