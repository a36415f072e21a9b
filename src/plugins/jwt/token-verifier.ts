import { subtle, type webcrypto } from 'node:crypto';
import type { compactVerify } from 'jose';
import { LRUCache } from 'lru-cache';
import { JsonNumber, type JsonObject } from '../shared/json/json.js';
import { parseJson } from '../shared/json/parse-json.js';

/** A token whose signature is good. Whether it is in force depends on the time, so that is asked for each request. */
export interface SignedToken {
  readonly claims: JsonObject;
  readonly notBeforeMs: number;
  readonly expiresMs: number;
}

/** RFC 7518, 3.2: a key is at least as long as the hash. */
export const MIN_SECRET_BYTES = 32;
const HASH_BITS = [256, 384, 512];

const CACHE_BYTES = 8 * 1024 * 1024;
/** A rough size of an entry in memory, its parsed claims included. */
const entryBytes = (credential: string): number => 400 + 3 * credential.length;

/** ShenYu takes any first word that holds `Bearer`, such as `Bearer:`. */
const SCHEME = /^\S{0,16}Bearer\S{0,16} +/i;
const COMPACT_JWS = /^[\w-]+\.[\w-]+\.[\w-]{43,86}$/;

/** NaN, which fails every comparison, for a claim that is not a time. */
function timeMs(claims: JsonObject, name: string, absent: number): number {
  const value = claims.get(name) ?? null;
  if (value === null) return absent;
  if (value instanceof JsonNumber) return value.value * 1000;
  return typeof value === 'string' && /^\d+$/.test(value) ? Number(value) * 1000 : NaN;
}

export function isInForce({ notBeforeMs, expiresMs }: SignedToken): boolean {
  const now = Date.now();
  return now >= notBeforeMs && now < expiresMs;
}

interface Tools {
  readonly verify: typeof compactVerify;
  readonly keys: ReadonlyMap<string, webcrypto.CryptoKey>;
  readonly options: { algorithms: string[] };
}

/** Checks tokens against one secret. Verifying costs more than proxying, so it remembers the good ones. */
export class TokenVerifier {
  readonly #secret: Buffer;
  readonly #signed = new LRUCache<string, SignedToken>({
    maxSize: CACHE_BYTES,
    sizeCalculation: (_token, credential) => entryBytes(credential),
  });
  #tools: Promise<Tools> | undefined;

  constructor(secret: Buffer) {
    this.#secret = secret;
  }

  /** `credential` is a header's whole value. */
  recall(credential: string): SignedToken | undefined {
    return this.#signed.get(credential);
  }

  async verify(credential: string): Promise<SignedToken | undefined> {
    const jws = credential.replace(SCHEME, '');
    if (!COMPACT_JWS.test(jws)) return undefined;
    const { verify, keys, options } = await (this.#tools ??= this.#loadTools());
    let payload: Uint8Array;
    try {
      ({ payload } = await verify(jws, ({ alg }: { alg: string }) => keys.get(alg)!, options));
    } catch {
      return undefined;
    }
    // Not jose's own parse of the claims, which would round a long numeric id.
    const claims = parseJson(Buffer.from(payload).toString());
    if (!(claims instanceof Map)) return undefined;
    const token = { claims, notBeforeMs: timeMs(claims, 'nbf', -Infinity), expiresMs: timeMs(claims, 'exp', Infinity) };
    this.#signed.set(credential, token);
    return token;
  }

  async #loadTools(): Promise<Tools> {
    const { compactVerify } = await import('jose/jws/compact/verify');
    const keys = new Map<string, webcrypto.CryptoKey>();
    for (const bits of HASH_BITS.filter((bits) => this.#secret.length * 8 >= bits)) {
      const algorithm = { name: 'HMAC', hash: `SHA-${bits}` };
      keys.set(`HS${bits}`, await subtle.importKey('raw', this.#secret, algorithm, false, ['verify']));
    }
    return { verify: compactVerify, keys, options: { algorithms: [...keys.keys()] } };
  }
}
