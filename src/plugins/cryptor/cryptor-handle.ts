import { GatewayError } from '../../core/errors/gateway-error.js';
import type { Fields } from '../../core/model/fields.js';
import { type Cipher, rsaDecrypter, rsaEncrypter } from './rsa.js';

export type Side = 'request' | 'response';

export interface CryptorRule {
  readonly encrypts: boolean;
  readonly cipher: Cipher;
  readonly fieldPaths: readonly (readonly string[])[];
  /** The body becomes the converted value alone. */
  readonly valueOnly: boolean;
}

export function misconfigured(side: Side, field: string): GatewayError {
  return new GatewayError(200, side === 'request' ? -114 : -116, `Please check Cryptor ${side} plugin's [${field}]`);
}

export function conversionFailed(encrypts: boolean, status = 200, cause?: Error): GatewayError {
  const [code, action] = encrypts ? [-118, 'Encryption'] : [-117, 'Decryption'];
  const message = `${action} failed, please check the parameters or key, or the data length is too long`;
  return new GatewayError(status, code, message, { cause });
}

/** Any fault is thrown, so the requests that the rule covers are refused before the upstream is called. */
export function compileCryptorRule(handle: Fields, side: Side): CryptorRule {
  const required = (field: string): string => {
    const text = handle.text(field).trim();
    if (text === '') throw misconfigured(side, field);
    return text;
  };
  const [way, strategy] = [required('way'), required('strategyName')];
  const names = new Set(
    required('fieldNames')
      .split(',')
      .map((name) => name.trim()),
  );
  names.delete('');
  if (names.size === 0) throw misconfigured(side, 'fieldNames');

  const encrypts = way !== 'decrypt';
  const unusable = (field: string, expected: string) => conversionFailed(encrypts, 200, handle.wrong(field, expected));
  if (encrypts && way !== 'encrypt') throw unusable('way', 'encrypt or decrypt');
  const key = required(`${way}Key`);
  if (strategy !== 'rsa') throw unusable('strategyName', 'rsa');

  let cipher: Cipher;
  try {
    cipher = encrypts ? rsaEncrypter(key) : rsaDecrypter(key);
  } catch {
    throw unusable(`${way}Key`, `an RSA key in Base64 ${encrypts ? 'X.509' : 'PKCS#8'}`);
  }
  return {
    encrypts,
    cipher,
    fieldPaths: [...names].map((name) => name.split('.')),
    valueOnly: names.size === 1 && handle.text('mapType').toLowerCase() === 'field',
  };
}
