import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { rootCertificates } from 'node:tls';
import { isPublicKey } from './public-key.js';

const { publicKey } = generateKeyPairSync('rsa', { modulusLength: 1024 });
const exported = (type, format) => publicKey.export({ type, format });

describe('isPublicKey', () => {
  it.each([
    ['PEM', exported('spki', 'pem')],
    ['PKCS#1 PEM on one line', exported('pkcs1', 'pem').replaceAll('\n', '\\n')],
    ['PEM in Base64', btoa(exported('spki', 'pem'))],
    ['bare Base64', exported('spki', 'der').toString('base64')],
    ['bare PKCS#1', exported('pkcs1', 'der').toString('base64url')],
    ['hex', exported('spki', 'der').toString('hex')],
    ['a JWK set', JSON.stringify({ keys: [publicKey.export({ format: 'jwk' })] })],
    ['an SSH key', 'ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAI'],
    ['a certificate', rootCertificates[0]],
    ['a bare certificate', rootCertificates[0].replace(/-----.*?-----/g, '')],
  ])('knows %s', (_, text) => {
    expect(isPublicKey(text)).toBe(true);
  });

  it.each(['base64', 'hex', 'latin1'])('takes a random secret in %s', (encoding) => {
    expect(isPublicKey(randomBytes(64).toString(encoding))).toBe(false);
  });
});
