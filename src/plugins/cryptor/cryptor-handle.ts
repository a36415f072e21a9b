import { GatewayError } from '../../core/errors/gateway-error.js';
import type { Fields } from '../../core/model/fields.js';
import type { HandleFields } from '../../core/plugin/handle-fields.js';
import { Handle } from '../../core/plugin/handle.js';
import { type Cipher, rsaDecrypter, rsaEncrypter } from './rsa.js';

export const CRYPTOR_RULE = {
  way: {
    kind: 'choice',
    choices: ['encrypt', 'decrypt'],
    required: true,
    about: 'Whether the fields are encrypted or decrypted.',
  },
  strategyName: {
    kind: 'choice',
    choices: ['rsa'],
    required: true,
    about: 'The cipher. `rsa` is one RSA block with PKCS#1 v1.5 padding, written in Base64.',
  },
  fieldNames: {
    kind: 'text',
    required: true,
    about: 'The fields of the JSON body to convert, separated by commas. Dots lead into objects, as in `user.phone`.',
  },
  encryptKey: { kind: 'text', about: 'The public key, as X.509 in Base64. It is needed when `way` is `encrypt`.' },
  decryptKey: { kind: 'text', about: 'The private key, as PKCS#8 in Base64. It is needed when `way` is `decrypt`.' },
  mapType: {
    kind: 'choice',
    choices: ['all', 'field'],
    default: 'all',
    about:
      '`all` replaces the fields within the body. With `field` and a single name, the converted value becomes the whole body.',
  },
} as const satisfies HandleFields;

type FieldName = keyof typeof CRYPTOR_RULE;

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
export function compileCryptorRule(fields: Fields, side: Side): CryptorRule {
  const handle = new Handle(fields, CRYPTOR_RULE);
  const required = (field: FieldName): string => {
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
  const unusable = (field: FieldName, expected?: string) =>
    conversionFailed(encrypts, 200, handle.wrong(field, expected));
  if (way !== 'encrypt' && way !== 'decrypt') throw unusable('way');
  const key = required(`${way}Key`);
  if (strategy !== 'rsa') throw unusable('strategyName');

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
