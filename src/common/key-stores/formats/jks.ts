// JKS and JCEKS have one layout, and differ in how they encrypt a key.
import { createHash, X509Certificate } from 'node:crypto';
import { Asn1 } from './asn1.js';
import { decryptKey, passwordOf } from './decrypt.js';
import { utf16BigEndian } from './key-derivation.js';
import { type StoreContents, type StoredKey, Unsupported, WrongPassword } from './store-contents.js';

const MAGIC_NUMBERS = ['feedfeed', 'cececece'];
const ENTRY = { privateKey: 1, trustedCertificate: 2, secretKey: 3 };
const TIMESTAMP_BYTES = 8;
/** The format hashes these words between the password and the entries. */
const CHECKSUM_PHRASE = 'Mighty Aphrodite';

export const isJks = (store: Buffer): boolean => MAGIC_NUMBERS.includes(store.toString('hex', 0, 4));

class Reader {
  offset = 0;

  constructor(private readonly bytes: Buffer) {}

  take(length: number): Buffer {
    if (this.offset + length > this.bytes.length) throw new Error('the store ends early');
    return this.bytes.subarray(this.offset, (this.offset += length));
  }

  integer(): number {
    return this.take(4).readUInt32BE();
  }

  text(): string {
    return this.take(this.take(2).readUInt16BE()).toString();
  }

  block(): Buffer {
    return this.take(this.integer());
  }
}

/** As in Java, the checksum is not tested when no password is given. */
export function readJks(store: Buffer, password: string): StoreContents {
  const reader = new Reader(store);
  reader.take(4);
  const namesCertificateTypes = reader.integer() >= 2;
  const readCertificate = () => {
    if (namesCertificateTypes) reader.text();
    return new X509Certificate(reader.block());
  };

  const keys: StoredKey[] = [];
  const trusted: X509Certificate[] = [];
  for (let entries = reader.integer(); entries > 0; entries--) {
    const [kind, alias] = [reader.integer(), reader.text()];
    reader.take(TIMESTAMP_BYTES);
    if (kind === ENTRY.trustedCertificate) {
      trusted.push(readCertificate());
    } else if (kind === ENTRY.privateKey) {
      const info = Asn1.parse(reader.block());
      const chain: X509Certificate[] = [];
      for (let links = reader.integer(); links > 0; links--) chain.push(readCertificate());
      keys.push({ alias, chain, open: (text) => decryptKey(info, passwordOf(text)) });
    } else if (kind === ENTRY.secretKey) {
      throw new Unsupported(
        'it holds a secret key as a Java object; convert it to PKCS12 with keytool -importkeystore',
      );
    } else {
      throw new Error('an entry is of no known kind');
    }
  }

  const checksum = createHash('sha1')
    .update(utf16BigEndian(password))
    .update(CHECKSUM_PHRASE)
    .update(store.subarray(0, reader.offset))
    .digest();
  if (!checksum.equals(reader.take(checksum.length)) && password !== '') throw new WrongPassword();
  return { keys, trusted };
}
