import { createHash, createHmac } from 'node:crypto';
import type { Exchange } from '../../core/exchange/exchange.js';
import { fromBytes, pairsOf, unescapeBytes } from '../../core/exchange/url-encoding.js';
import { isObject } from '../../core/model/fields.js';
import { jsonOf } from '../shared/json/json-body.js';
import { javaText } from '../shared/json/write-json.js';

/** What a request claims, in either version of the scheme. A part that is missing or malformed is empty. */
export interface SignedRequest {
  readonly appKey: string;
  readonly timestamp: string;
  readonly signature: string;
  /**
   * The signature that the holder of `secret` would send, or undefined when the request names no algorithm that we know.
   * `body` is given when the rule says that it is signed.
   */
  expected(secret: string, body: Buffer | undefined): string | undefined;
}

const HMAC_HASHES = new Map([
  ['HMD5', 'md5'],
  ['HS256', 'sha256'],
  ['HS512', 'sha512'],
]);

function sign(algorithm: string, secret: string, data: Buffer): string | undefined {
  if (algorithm === 'MD5') return createHash('md5').update(data).update(secret).digest('hex').toUpperCase();
  const hash = HMAC_HASHES.get(algorithm);
  return hash && createHmac(hash, secret).update(data).digest('hex').toUpperCase();
}

/** Java's `trim`, which takes control characters but no wider spaces. */
function trimmed(bytes: Buffer): Buffer {
  const isText = (byte: number) => byte > 0x20;
  return bytes.subarray(bytes.findIndex(isText), bytes.findLastIndex(isText) + 1);
}

function bodyAndQueryPairs(exchange: Exchange, body: Buffer): Map<string, string> {
  const pairs = new Map<string, string>();
  const json = jsonOf(body, exchange.headers);
  if (json instanceof Map) for (const [name, value] of json) pairs.set(name, javaText(value));
  // Backwards, so that a name's first value wins.
  for (const [name, value] of pairsOf(fromBytes(exchange.rawQuery)).reverse()) pairs.set(name, value ?? 'null');
  return pairs;
}

function versionOne(exchange: Exchange): SignedRequest {
  const header = (name: string) => fromBytes(exchange.headers.get(name) ?? '');
  const timestamp = header('timestamp');
  return {
    appKey: header('appKey'),
    timestamp,
    signature: header('sign'),
    expected(secret, body) {
      const pairs = body ? bodyAndQueryPairs(exchange, body) : new Map<string, string>();
      pairs.set('path', fromBytes(exchange.rawPath)).set('timestamp', timestamp).set('version', '1.0.0').delete('sign');
      const text = [...pairs.keys()].sort().map((name) => name + pairs.get(name)!);
      return sign('MD5', secret, trimmed(Buffer.from(text.join(''))));
    },
  };
}

/** Node's own decoder would skip the characters that are not Base64. */
const BASE64 = /^[A-Za-z\d+/]*={0,2}$/;

/** Empty for anything but a JSON object in Base64. */
function decodeParameters(base64: string): Record<string, unknown> {
  if (!BASE64.test(base64)) return {};
  try {
    const json: unknown = JSON.parse(Buffer.from(base64, 'base64').toString());
    return isObject(json) ? json : {};
  } catch {
    return {};
  }
}

const textOrEmpty = (value: unknown): string => (typeof value === 'string' ? value : '');

function versionTwo({ headers, rawPath, rawQuery }: Exchange): SignedRequest {
  const token = headers.get('shenyu-authorization') ?? headers.get('authorization') ?? '';
  const [parameters = '', signature = ''] = token.includes('.') ? token.split('.') : [];
  const { appKey, timestamp, alg } = decodeParameters(parameters);
  return {
    appKey: textOrEmpty(appKey),
    timestamp: textOrEmpty(timestamp),
    signature,
    expected(secret, body) {
      const head = Buffer.from(parameters + rawPath + (rawQuery && `?${unescapeBytes(rawQuery)}`), 'latin1');
      return sign(textOrEmpty(alg), secret, body ? Buffer.concat([head, body]) : head);
    },
  };
}

/** Undefined when the `version` header names no version that we know. */
export function readSignedRequest(exchange: Exchange): SignedRequest | undefined {
  const version = exchange.headers.get('version');
  if (version === '1.0.0') return versionOne(exchange);
  return version === '2.0.0' ? versionTwo(exchange) : undefined;
}
