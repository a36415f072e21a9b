import { createPrivateKey, type KeyObject, X509Certificate } from 'node:crypto';
import { createRequire } from 'node:module';
import type Forge from 'node-forge';

/** A private key and its certificate chain, as PEM. */
export interface Identity {
  readonly key: string;
  readonly cert: string;
}

interface Jks {
  toPem(store: Buffer, storePassword: string, keyPassword: string): Record<string, Partial<Identity>>;
}

const JKS_MAGIC = 'feedfeed';
// The parsers are large, and the check of a config class is synchronous.
const load = createRequire(import.meta.url);

function readJks(store: Buffer, password: string, keyPassword: string): Identity | undefined {
  const entries = Object.values((load('jks-js') as Jks).toPem(store, password, keyPassword));
  return entries.find((entry): entry is Identity => Boolean(entry.key && entry.cert));
}

function withChain(key: KeyObject, certificates: X509Certificate[]): Identity | undefined {
  const chain: X509Certificate[] = [];
  let next = certificates.find((certificate) => certificate.checkPrivateKey(key));
  while (next) {
    const issued = next;
    chain.push(issued);
    next = certificates.find((issuer) => !chain.includes(issuer) && issued.checkIssued(issuer));
  }
  if (chain.length === 0) return undefined;
  return { key: key.export({ type: 'pkcs8', format: 'pem' }).toString(), cert: chain.join('') };
}

/** Node's own `pfx` option refuses the ciphers of older keytools, and makes the store's authorities trusted. */
function readPkcs12(store: Buffer, password: string): Identity | undefined {
  const { asn1, pkcs12, pki } = load('node-forge') as typeof Forge;
  const der = (value: Forge.asn1.Asn1) => Buffer.from(asn1.toDer(value).getBytes(), 'latin1');
  const { safeContents } = pkcs12.pkcs12FromAsn1(asn1.fromDer(store.toString('latin1')), password);
  const bags = safeContents.flatMap(({ safeBags }) => safeBags);
  // Forge decodes RSA only, and leaves the rest as ASN.1.
  const certificates = bags
    .filter(({ type }) => type === pki.oids.certBag)
    .map((bag) => new X509Certificate(der(bag.cert ? pki.certificateToAsn1(bag.cert) : bag.asn1)));
  return bags
    .filter(({ type }) => type === pki.oids.pkcs8ShroudedKeyBag || type === pki.oids.keyBag)
    .map((bag) => (bag.key ? pki.wrapRsaPrivateKey(pki.privateKeyToAsn1(bag.key)) : bag.asn1))
    .map((key) => withChain(createPrivateKey({ key: der(key), format: 'der', type: 'pkcs8' }), certificates))
    .find(Boolean);
}

/** The first key of a PKCS12 or JKS store, told apart by content. */
export function readKeyStore(store: Buffer, password: string, keyPassword = password): Identity {
  const isJks = store.toString('hex', 0, 4) === JKS_MAGIC;
  let identity: Identity | undefined;
  try {
    identity = isJks ? readJks(store, password, keyPassword) : readPkcs12(store, password);
  } catch {
    throw new Error(
      isJks
        ? 'keyStorePassword or keyPassword is wrong, or the JKS store is damaged'
        : 'keyStorePassword is wrong, or it is not a PKCS12 or JKS key store',
    );
  }
  if (!identity) throw new Error('it holds no private key with a certificate');
  return identity;
}
