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
  /** An entry has a trusted certificate, or a key's chain. */
  parseJks(store: Buffer, storePassword: string): { cert?: { value: Buffer }; chain?: { value: Buffer }[] }[];
}

/** What a PKCS12 store holds: each key with its chain, and the certificates that are in no chain. */
interface Pkcs12 {
  readonly keys: readonly { readonly key: KeyObject; readonly chain: readonly X509Certificate[] }[];
  readonly others: readonly X509Certificate[];
}

const JKS_MAGIC = 'feedfeed';
/** OpenSSL's suffix to a certificate that is trusted for one use: a list that holds the OID of clientAuth. */
const TRUSTED_FOR_CLIENTS = Buffer.from('300c300a06082b06010505070302', 'hex');
// The parsers are large, and the check of a config class is synchronous.
const load = createRequire(import.meta.url);

const isJks = (store: Buffer) => store.toString('hex', 0, 4) === JKS_MAGIC;

function chainOf(key: KeyObject, certificates: readonly X509Certificate[]): X509Certificate[] {
  const chain: X509Certificate[] = [];
  const isNew = ({ raw }: X509Certificate) => !chain.some((link) => link.raw.equals(raw));
  let next = certificates.find((certificate) => certificate.checkPrivateKey(key));
  while (next) {
    const issued = next;
    chain.push(issued);
    next = certificates.find((issuer) => isNew(issuer) && issued.checkIssued(issuer));
  }
  return chain;
}

/** Node's own `pfx` option refuses the ciphers of older keytools, and makes the store's authorities trusted. */
function readPkcs12(store: Buffer, password: string): Pkcs12 {
  const { asn1, pkcs12, pki } = load('node-forge') as typeof Forge;
  const der = (value: Forge.asn1.Asn1) => Buffer.from(asn1.toDer(value).getBytes(), 'latin1');
  const { safeContents } = pkcs12.pkcs12FromAsn1(asn1.fromDer(store.toString('latin1')), password);
  const bags = safeContents.flatMap(({ safeBags }) => safeBags);
  // Forge decodes RSA only, and leaves the rest as ASN.1.
  const certificates = bags
    .filter(({ type }) => type === pki.oids.certBag)
    .map((bag) => new X509Certificate(der(bag.cert ? pki.certificateToAsn1(bag.cert) : bag.asn1)));
  const keys = bags
    .filter(({ type }) => type === pki.oids.pkcs8ShroudedKeyBag || type === pki.oids.keyBag)
    .map((bag) => (bag.key ? pki.wrapRsaPrivateKey(pki.privateKeyToAsn1(bag.key)) : bag.asn1))
    .map((key) => createPrivateKey({ key: der(key), format: 'der', type: 'pkcs8' }))
    .map((key) => ({ key, chain: chainOf(key, certificates) }))
    .filter(({ chain }) => chain.length > 0);

  // keytool writes an authority once for each chain that it is in, and once more if it is trusted.
  const others = [...certificates];
  for (const link of keys.flatMap(({ chain }) => chain)) {
    const index = others.findIndex(({ raw }) => raw.equals(link.raw));
    if (index >= 0) others.splice(index, 1);
  }
  return { keys, others };
}

function firstIdentity(store: Buffer, password: string, keyPassword: string): Identity | undefined {
  if (isJks(store)) {
    const entries = Object.values((load('jks-js') as Jks).toPem(store, password, keyPassword));
    return entries.find((entry): entry is Identity => Boolean(entry.key && entry.cert));
  }
  const [first] = readPkcs12(store, password).keys;
  return first && { key: first.key.export({ type: 'pkcs8', format: 'pem' }).toString(), cert: first.chain.join('') };
}

/** The first key of a PKCS12 or JKS store, told apart by content. */
export function readKeyStore(store: Buffer, password: string, keyPassword = password): Identity {
  let identity: Identity | undefined;
  try {
    identity = firstIdentity(store, password, keyPassword);
  } catch {
    throw new Error(
      isJks(store)
        ? 'keyStorePassword or keyPassword is wrong, or the JKS store is damaged'
        : 'keyStorePassword is wrong, or it is not a PKCS12 or JKS key store',
    );
  }
  if (!identity) throw new Error('it holds no private key with a certificate');
  return identity;
}

/** As Java, this takes the trusted entries and each key's own certificate, but not the rest of that key's chain. */
function trustedIn(store: Buffer, password: string): X509Certificate[] {
  if (isJks(store)) {
    const entries = (load('jks-js') as Jks).parseJks(store, password);
    return entries
      .flatMap(({ cert, chain }) => cert ?? chain?.[0] ?? [])
      .map(({ value }) => new X509Certificate(value));
  }
  const { keys, others } = readPkcs12(store, password);
  return [...others, ...keys.map(({ chain }) => chain[0]!)];
}

/** Java trusts every entry, even an intermediate authority. Without the suffix, OpenSSL would trust only the roots. */
function asTrustAnchor({ raw }: X509Certificate): string {
  const lines = Buffer.concat([raw, TRUSTED_FOR_CLIENTS])
    .toString('base64')
    .match(/.{1,64}/g)!;
  return ['-----BEGIN TRUSTED CERTIFICATE-----', ...lines, '-----END TRUSTED CERTIFICATE-----', ''].join('\n');
}

/** What a PKCS12 or JKS store trusts to vouch for clients, as PEM. */
export function readTrustStore(store: Buffer, password: string): string {
  let trusted: X509Certificate[];
  try {
    trusted = trustedIn(store, password);
  } catch {
    throw new Error('trustStorePassword is wrong, or it is not a whole PKCS12 or JKS store');
  }
  // With no authority given, Node would trust the public ones.
  if (trusted.length === 0) throw new Error('it holds no certificate');
  return trusted.map(asTrustAnchor).join('');
}
