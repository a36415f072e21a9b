import { createPrivateKey } from 'node:crypto';
import { createSecureContext, type TlsOptions } from 'node:tls';
import { isTls13Suite, resolveCiphers } from './cipher-names.js';
import type { Identity } from './key-store.js';
import { TlsSettingError } from './tls-setting-error.js';

export const PROTOCOLS = ['TLSv1.2', 'TLSv1.3'] as const;

interface Settings {
  readonly clientAuth: 'none' | 'want' | 'need';
  readonly enabledProtocols: readonly string[];
  readonly ciphers: readonly string[];
}

/** The options that every handshake has, whichever certificate it shows. Throws a `TlsSettingError`. */
export function handshakePolicy(ssl: Settings): TlsOptions {
  const enabled = PROTOCOLS.filter((protocol) => ssl.enabledProtocols.includes(protocol));
  if (enabled.length === 0) throw new TlsSettingError('enabledProtocols', `must hold ${PROTOCOLS.join(' or ')}`);

  // As in Java, a protocol with no suite in the list is off. OpenSSL would fall back on its own suites for TLS 1.3.
  const { usable } = resolveCiphers(ssl.ciphers);
  const hasSuite = (protocol: string) => usable.some((cipher) => isTls13Suite(cipher) === (protocol === 'TLSv1.3'));
  const protocols = ssl.ciphers.length > 0 ? enabled.filter(hasSuite) : enabled;
  if (protocols.length === 0) {
    throw new TlsSettingError('ciphers', `names no cipher suite that is available for ${enabled.join(' or ')}`);
  }
  return {
    requestCert: ssl.clientAuth !== 'none',
    rejectUnauthorized: ssl.clientAuth === 'need',
    minVersion: protocols[0],
    maxVersion: protocols.at(-1),
    ciphers: usable.join(':') || undefined,
    // Without parameters, OpenSSL passes over the DHE suites.
    dhparam: usable.some((cipher) => cipher.startsWith('DHE-')) ? 'auto' : undefined,
  };
}

/** Throws if no handshake could be made with this pair: its key is too weak, say, or its chain is cut short. */
export function assertUsable(identity: Identity, policy: TlsOptions): void {
  createSecureContext({ ...policy, ...identity });
  if (!policy.ciphers || policy.maxVersion === 'TLSv1.3') return;
  // Before TLS 1.3, a suite also names the kind of key.
  const isRsa = createPrivateKey(identity.key).asymmetricKeyType!.startsWith('rsa');
  if (!policy.ciphers.split(':').some((cipher) => !isTls13Suite(cipher) && cipher.includes('ECDSA') !== isRsa)) {
    throw new Error(`server.ssl.ciphers has no suite for an ${isRsa ? 'RSA' : 'EC'} key`);
  }
}
