// Tokens, signatures and keys, made as a client of the gateway would make them.
import { createHash, createHmac, generateKeyPairSync } from 'node:crypto';
import forge from 'node-forge';

export const JWT_SECRET = 'a-secret-of-sixty-four-bytes-so-that-hs512-can-be-used-with-it-!';

/** `claims` is an object, or JSON text. */
export function signJwt(claims, { secret = JWT_SECRET, alg = 'HS256' } = {}) {
  const encode = (part) => Buffer.from(typeof part === 'string' ? part : JSON.stringify(part)).toString('base64url');
  const signed = `${encode({ alg, typ: 'JWT' })}.${encode(claims)}`;
  return `${signed}.${createHmac(`sha${alg.slice(2)}`, secret)
    .update(signed)
    .digest('base64url')}`;
}

/** The headers of the sign plugin's version 1.0.0. `before` and `after` are the signed pairs around the fixed three. */
export function signV1(path, { appKey = 'K1', secret = 'S1', timestamp = Date.now(), before = '', after = '' } = {}) {
  const text = `${before}path${path}timestamp${timestamp}version1.0.0${after}${secret}`;
  return { appKey, timestamp, version: '1.0.0', sign: createHash('md5').update(text).digest('hex').toUpperCase() };
}

/** The headers of version 2.0.0 over `text`: the path, the decoded query, and perhaps the body. */
export function signV2(text, { alg = 'HS256', appKey = 'K1', secret = 'S1', timestamp = String(Date.now()) } = {}) {
  const parameters = Buffer.from(JSON.stringify({ alg, appKey, timestamp })).toString('base64');
  const digest =
    alg === 'MD5'
      ? createHash('md5').update(parameters + text + secret)
      : createHmac({ HMD5: 'md5', HS512: 'sha512' }[alg] ?? 'sha256', secret).update(parameters + text);
  return { version: '2.0.0', 'ShenYu-Authorization': `${parameters}.${digest.digest('hex').toUpperCase()}` };
}

/** Keys as the cryptor plugins take them, and a cipher that shares no code with theirs. */
export function rsaKeys() {
  const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 1024 });
  const own = forge.pki.privateKeyFromPem(privateKey.export({ type: 'pkcs8', format: 'pem' }));
  const bytesOf = (text, encoding) => Buffer.from(text, encoding).toString('latin1');
  return {
    encryptKey: publicKey.export({ type: 'spki', format: 'der' }).toString('base64'),
    decryptKey: privateKey.export({ type: 'pkcs8', format: 'der' }).toString('base64'),
    encrypt: (text) => btoa(forge.pki.setRsaPublicKey(own.n, own.e).encrypt(bytesOf(text))),
    decrypt: (base64) => Buffer.from(own.decrypt(bytesOf(base64, 'base64')), 'latin1').toString(),
  };
}
