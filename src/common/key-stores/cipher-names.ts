import { getCiphers } from 'node:tls';

/** These suites need a shared secret, which the listener has none of. */
const SHARED_SECRET = /PSK|SRP/;

export const isTls13Suite = (cipher: string): boolean => cipher.startsWith('TLS_');

/** `TLS_ECDHE_RSA_WITH_AES_128_CBC_SHA` is `ECDHE-RSA-AES128-SHA`. The suites of TLS 1.3 have one name in both. */
function fromIanaName(name: string): string {
  const [, exchange, encryption] = /^(?:TLS|SSL)_(\w+)_WITH_(\w+)$/.exec(name) ?? [];
  if (!exchange || !encryption) return name;
  const rest = encryption.replace('AES_', 'AES').replace('_CBC', '').replace('POLY1305_SHA256', 'POLY1305');
  return (exchange === 'RSA' ? rest : `${exchange}_${rest}`).replaceAll('_', '-');
}

/** Takes Java's (IANA) or OpenSSL's names. `usable` has OpenSSL's, in the same order; `unusable` is as written. */
export function resolveCiphers(names: readonly string[]): { usable: string[]; unusable: string[] } {
  const available = new Set(getCiphers());
  const usable: string[] = [];
  const unusable: string[] = [];
  for (const name of names.flatMap((text) => text.match(/[^\s:,]+/g) ?? [])) {
    const cipher = fromIanaName(name.toUpperCase());
    if (available.has(cipher.toLowerCase()) && !SHARED_SECRET.test(cipher)) usable.push(cipher);
    else unusable.push(name);
  }
  return { usable, unusable };
}
