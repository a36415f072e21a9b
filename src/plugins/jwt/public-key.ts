import { createPublicKey, X509Certificate } from 'node:crypto';

/** PEM and SSH keys, and JSON Web Keys that are not of the secret type `oct`. */
const LABELLED = /BEGIN [A-Z\d ]*(?:PUBLIC KEY|CERTIFICATE)|\b(?:ssh|ecdsa)-[\w-]+ AAAA|"kty"\s*:\s*"(?:RSA|EC|OKP)"/;

const DER_READERS: readonly ((key: Buffer) => unknown)[] = [
  (key) => createPublicKey({ key, format: 'der', type: 'spki' }),
  (key) => createPublicKey({ key, format: 'der', type: 'pkcs1' }),
  (key) => new X509Certificate(key),
];

function isDer(bytes: Buffer): boolean {
  return DER_READERS.some((read) => {
    try {
      read(bytes);
      return true;
    } catch {
      return false;
    }
  });
}

/** Whether `text` is a public key or a certificate in one of its usual forms, bare or in Base64 or hex. */
export function isPublicKey(text: string): boolean {
  const decoded = [Buffer.from(text, 'base64'), Buffer.from(text.replace(/[\s:]/g, ''), 'hex')];
  return LABELLED.test(text) || decoded.some((bytes) => LABELLED.test(bytes.toString('latin1')) || isDer(bytes));
}
