import { createHash, createHmac } from 'node:crypto';
import { badRequest, internalError } from '../../core/errors/gateway-error.js';
import type { Exchange } from '../../core/exchange/exchange.js';
import { fromBytes, pairsOf, unescapeBytes } from '../../core/exchange/url-encoding.js';
import { jsonOf } from '../shared/json/json-body.js';
import { parseJson } from '../shared/json/parse-json.js';
import { javaText } from '../shared/json/write-json.js';

/** What a request claims, in either version of the scheme. A part that is missing is empty. */
export interface SignedRequest {
  readonly appKey: string;
  readonly timestamp: string;
  readonly signature: string;
  /** The signature that the holder of `secret` would send. `body` is given when the rule says that it is signed. */
  expected(secret: string, body: Buffer | undefined): string;
}

const HMAC_HASHES = new Map([
  ['HMD5', 'md5'],
  ['HS256', 'sha256'],
  ['HS512', 'sha512'],
]);

function sign(algorithm: string, secret: string, data: Buffer): string {
  if (algorithm === 'MD5') return createHash('md5').update(data).update(secret).digest('hex').toUpperCase();
  const hash = HMAC_HASHES.get(algorithm);
  if (!hash) throw internalError(new Error('the signature names no known alg'));
  return createHmac(hash, secret).update(data).digest('hex').toUpperCase();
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

function decodeParameters(base64: string): (name: string) => string {
  const stray = /[^A-Za-z\d+/]/.exec(base64.replace(/={1,2}$/, ''));
  if (stray) throw badRequest(`Illegal base64 character ${stray[0].charCodeAt(0).toString(16)}`);
  const json = parseJson(Buffer.from(base64, 'base64').toString());
  return (name) => {
    const value = (json instanceof Map ? json.get(name) : undefined) ?? '';
    if (typeof value !== 'string') throw internalError(new Error(`the signature's ${name} is not a string`));
    return value;
  };
}

function versionTwo({ headers, rawPath, rawQuery }: Exchange): SignedRequest {
  const token = headers.get('shenyu-authorization') ?? headers.get('authorization') ?? '';
  const [parameters = '', signature = ''] = token.includes('.') ? token.split('.') : [];
  const parameter = decodeParameters(parameters);
  return {
    appKey: parameter('appKey'),
    timestamp: parameter('timestamp'),
    signature,
    expected(secret, body) {
      const head = Buffer.from(parameters + rawPath + (rawQuery && `?${unescapeBytes(rawQuery)}`), 'latin1');
      return sign(parameter('alg'), secret, body ? Buffer.concat([head, body]) : head);
    },
  };
}

/** Undefined when the `version` header names no version that we know. */
export function readSignedRequest(exchange: Exchange): SignedRequest | undefined {
  const version = exchange.headers.get('version');
  if (version === '1.0.0') return versionOne(exchange);
  return version === '2.0.0' ? versionTwo(exchange) : undefined;
}
