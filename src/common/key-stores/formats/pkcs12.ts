// RFC 7292. Node's own `pfx` option refuses the ciphers of older keytools, and makes the store's authorities trusted.
// Forge's reader encodes certificates anew, which breaks the signature of some, and misreads passwords beyond ASCII.
import { createHash, createHmac, X509Certificate } from 'node:crypto';
import { Asn1 } from './asn1.js';
import { decrypt, decryptKey, type Password, passwordOf, readPkcs8 } from './decrypt.js';
import { hashOf, pbkdf2, pkcs12Derive, saltingOf, unsupported } from './key-derivation.js';
import { type StoreContents, type StoredKey, WrongPassword } from './store-contents.js';

const OID = {
  data: '1.2.840.113549.1.7.1',
  encryptedData: '1.2.840.113549.1.7.6',
  keyBag: '1.2.840.113549.1.12.10.1.1',
  shroudedKeyBag: '1.2.840.113549.1.12.10.1.2',
  certBag: '1.2.840.113549.1.12.10.1.3',
  safeContentsBag: '1.2.840.113549.1.12.10.1.6',
  friendlyName: '1.2.840.113549.1.9.20',
  localKeyId: '1.2.840.113549.1.9.21',
  pbmac1: '1.2.840.113549.1.5.14',
};

interface Bag {
  readonly type: string;
  readonly value: Asn1;
  readonly alias: string | undefined;
  /** A key and its own certificate share this. */
  readonly keyId: string | undefined;
}

interface CertificateBag extends Bag {
  readonly certificate: X509Certificate;
}

/** OpenSSL 1.0 widened each byte of UTF-8 by itself, and some tools take an empty password to be no bytes at all. */
function spellingsOf(text: string): Password[] {
  const other = text === '' ? Buffer.alloc(0) : passwordOf(Buffer.from(text).toString('latin1')).bmp;
  return [passwordOf(text), { text, bmp: other }];
}

function macOf(content: Buffer, macData: Asn1, password: Password): Buffer {
  const algorithm = macData.at(0, 0);
  if (algorithm.at(0).oid === OID.pbmac1) {
    const key = pbkdf2(algorithm.at(1, 0), password.text);
    return createHmac(hashOf(algorithm.at(1, 1)), key)
      .update(content)
      .digest();
  }
  const hash = hashOf(algorithm);
  const salting = saltingOf(macData.at(1), macData.items[2]);
  const key = pkcs12Derive('mac', hash, password.bmp, salting, createHash(hash).digest().length);
  return createHmac(hash, key).update(content).digest();
}

/** The spelling of the password that the store was sealed with. */
function verifiedPassword(content: Buffer, macData: Asn1 | undefined, text: string): Password {
  if (!macData) return passwordOf(text);
  const password = spellingsOf(text).find((each) => macOf(content, macData, each).equals(macData.at(0, 1).bytes));
  if (!password) throw new WrongPassword();
  return password;
}

function bagsIn(safeContents: Asn1): Bag[] {
  return safeContents.items.flatMap((bag) => {
    const [type, value] = [bag.at(0).oid, bag.at(1, 0)];
    if (type === OID.safeContentsBag) return bagsIn(value);
    const attribute = (oid: string) => bag.items[2]?.items.find((each) => each.at(0).oid === oid)?.at(1, 0);
    return { type, value, alias: attribute(OID.friendlyName)?.text, keyId: attribute(OID.localKeyId)?.text };
  });
}

function openSafe(contentInfo: Asn1, password: Password): Bag[] {
  const parse = (bytes: Buffer) => bagsIn(Asn1.parse(bytes));
  const { oid } = contentInfo.at(0);
  if (oid === OID.data) return parse(contentInfo.at(1, 0).bytes);
  if (oid !== OID.encryptedData) throw unsupported(oid);
  const encrypted = contentInfo.at(1, 0, 1);
  return decrypt(encrypted.at(1), encrypted.at(2).bytes, password, parse);
}

function chainFrom(leaf: X509Certificate | undefined, certificates: readonly CertificateBag[]): X509Certificate[] {
  const chain: X509Certificate[] = [];
  const isNew = ({ raw }: X509Certificate) => !chain.some((link) => link.raw.equals(raw));
  for (let next = leaf; next;) {
    const issued = next;
    chain.push(issued);
    next = certificates.find(({ certificate }) => isNew(certificate) && issued.checkIssued(certificate))?.certificate;
  }
  return chain;
}

function storedKey(bag: Bag, certificates: readonly CertificateBag[], storePassword: Password): StoredKey {
  const open = (text: string) =>
    bag.type === OID.keyBag
      ? readPkcs8(bag.value.der)
      : decryptKey(bag.value, text === storePassword.text ? storePassword : passwordOf(text));
  let leaf = certificates.find(({ keyId }) => keyId !== undefined && keyId === bag.keyId);
  if (!leaf) {
    const key = open(storePassword.text);
    leaf = certificates.find(({ certificate }) => certificate.checkPrivateKey(key));
  }
  return { alias: bag.alias ?? leaf?.alias, chain: chainFrom(leaf?.certificate, certificates), open };
}

export function readPkcs12(store: Buffer, passwordText: string): StoreContents {
  const pfx = Asn1.parse(store);
  const content = pfx.at(1, 1, 0).bytes;
  const password = verifiedPassword(content, pfx.items[2], passwordText);
  const bags = Asn1.parse(content).items.flatMap((safe) => openSafe(safe, password));
  const certificates = bags
    .filter(({ type }) => type === OID.certBag)
    .map((bag) => ({ ...bag, certificate: new X509Certificate(bag.value.at(1, 0).bytes) }));
  const keys = bags
    .filter(({ type }) => type === OID.keyBag || type === OID.shroudedKeyBag)
    .map((bag) => storedKey(bag, certificates, password));

  // keytool writes an authority once for each chain that it is in, and once more if it is trusted.
  const trusted = certificates.map(({ certificate }) => certificate);
  for (const link of keys.flatMap(({ chain }) => chain)) {
    const index = trusted.findIndex(({ raw }) => raw.equals(link.raw));
    if (index >= 0) trusted.splice(index, 1);
  }
  return { keys, trusted };
}

/** A store is a list whose first item is the version, 3. */
export const isPkcs12 = (store: Buffer): boolean =>
  store[0] === 0x30 && store.subarray(2, 9).includes(Buffer.of(0x02, 0x01, 0x03));
