// Certificates made at test time, so that the repository holds no private key.
import { generateKeyPairSync } from 'node:crypto';
import { isIP } from 'node:net';
import forge from 'node-forge';

export const STORE_PASSWORD = 'store-secret';
const DAY_MS = 86_400_000;
const PUBLIC_KEY_FIELD = 6;
let nextSerial = 0x1000;

/** Forge knows only RSA keys, so this puts an EC key into its certificate and signs that again. */
function withEcKey(certificate, issuer) {
  const { asn1, pki } = forge;
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const { tbsCertificate } = certificate;
  tbsCertificate.value[PUBLIC_KEY_FIELD] = asn1.fromDer(
    publicKey.export({ type: 'spki', format: 'der' }).toString('latin1'),
  );
  certificate.signature = issuer.forgeKey.sign(forge.md.sha256.create().update(asn1.toDer(tbsCertificate).getBytes()));
  return { key: privateKey.export({ type: 'pkcs8', format: 'pem' }), cert: pki.certificateToPem(certificate) };
}

function sign(name, extensions, issuer, validDays = 2, keyType = 'rsa') {
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const key = privateKey.export({ type: 'pkcs8', format: 'pem' });
  const forgeKey = forge.pki.privateKeyFromPem(key);
  const certificate = forge.pki.createCertificate();
  certificate.publicKey = forge.pki.setRsaPublicKey(forgeKey.n, forgeKey.e);
  certificate.serialNumber = (nextSerial++).toString(16);
  certificate.validity.notBefore = new Date(Date.now() - 9 * DAY_MS);
  certificate.validity.notAfter = new Date(Date.now() + validDays * DAY_MS);
  certificate.setSubject([{ name: 'commonName', value: name }]);
  certificate.setIssuer((issuer?.certificate ?? certificate).subject.attributes);
  certificate.setExtensions(extensions);
  certificate.sign(issuer?.forgeKey ?? forgeKey, forge.md.sha256.create());
  if (keyType === 'ec') return withEcKey(certificate, issuer);
  return { key, cert: forge.pki.certificateToPem(certificate), forgeKey, certificate };
}

/**
 * A new authority: `cert` is its PEM, and `issue(name, { hosts, validDays, password })` gives `{ key, cert, pfx }`,
 * the first two as PEM and the last as a PKCS12 store with the chain. A negative `validDays` has expired.
 * With `keyType: 'ec'` there is no `pfx`. With a `parent`, the authority is an intermediate one.
 */
export function createAuthority(name = 'Test CA', parent = undefined) {
  const powers = [
    { name: 'basicConstraints', cA: true, critical: true },
    { name: 'keyUsage', keyCertSign: true, critical: true },
  ];
  const authority = sign(name, powers, parent?.signer);
  function issue(subject, { hosts = [], validDays, keyType, password = STORE_PASSWORD } = {}) {
    const altNames = hosts.map((host) => (isIP(host) ? { type: 7, ip: host } : { type: 2, value: host }));
    const extensions = [{ name: 'extKeyUsage', serverAuth: true, clientAuth: true }];
    if (hosts.length > 0) extensions.push({ name: 'subjectAltName', altNames });
    const { key, cert, forgeKey, certificate } = sign(subject, extensions, authority, validDays, keyType);
    if (!forgeKey) return { key, cert };
    const chain = [certificate, authority.certificate];
    const store = forge.pkcs12.toPkcs12Asn1(forgeKey, chain, password, { algorithm: '3des', friendlyName: subject });
    return { key, cert, pfx: Buffer.from(forge.asn1.toDer(store).getBytes(), 'latin1') };
  }
  return { cert: authority.cert, signer: authority, issue };
}

/** A PKCS12 store that holds these PEM certificates and no key. */
export function trustStoreOf(...pems) {
  const trusted = pems.map((pem) => forge.pki.certificateFromPem(pem));
  const store = forge.pkcs12.toPkcs12Asn1(null, trusted, STORE_PASSWORD, { generateLocalKeyId: false });
  return Buffer.from(forge.asn1.toDer(store).getBytes(), 'latin1');
}

let shared;

/**
 * One set for the whole process: `ca` (PEM), its `authority`, and `server` (for localhost, 127.0.0.1 and ::1) and
 * `client` (common name `client`), each `{ key, cert, pfx }`. `password` opens the stores.
 */
export function certificates() {
  if (shared) return shared;
  const authority = createAuthority();
  const server = authority.issue('localhost', { hosts: ['localhost', '127.0.0.1', '::1'] });
  shared = { authority, ca: authority.cert, server, client: authority.issue('client'), password: STORE_PASSWORD };
  return shared;
}
