import { createRequire } from 'node:module';
import type Forge from 'node-forge';

let library: typeof Forge | undefined;

/** Forge is large, and the check of a config class is synchronous, so it is required at its first use. */
export const forge = () => (library ??= createRequire(import.meta.url)('node-forge') as typeof Forge);

/** The library's types lack the options that it documents. */
const LENIENT = { parseAllBytes: false, decodeBitStrings: false } as unknown as boolean;

/** A value in BER or DER. Each accessor throws when the value has another shape. */
export class Asn1 {
  private constructor(private readonly node: Forge.asn1.Asn1) {}

  /** Bytes after the value, such as a newline that an editor added, are ignored, as keytool and OpenSSL ignore them. */
  static parse(bytes: Buffer): Asn1 {
    return new Asn1(forge().asn1.fromDer(bytes.toString('latin1'), LENIENT));
  }

  get items(): Asn1[] {
    const { value } = this.node;
    if (!Array.isArray(value)) throw new Error('expected a constructed value');
    return value.map((item) => new Asn1(item));
  }

  /** The content of a string. BER may send one in pieces. */
  get bytes(): Buffer {
    const { value } = this.node;
    return typeof value === 'string'
      ? Buffer.from(value, 'latin1')
      : Buffer.concat(this.items.map(({ bytes }) => bytes));
  }

  /** The content of a BMPString, which Forge has already decoded. */
  get text(): string {
    return this.primitive;
  }

  get oid(): string {
    const { asn1, util } = forge();
    return asn1.derToOid(util.createBuffer(this.primitive));
  }

  get integer(): number {
    const { bytes } = this;
    return bytes.readUIntBE(0, bytes.length);
  }

  get isConstructed(): boolean {
    return this.node.constructed;
  }

  get der(): Buffer {
    return Buffer.from(forge().asn1.toDer(this.node).getBytes(), 'latin1');
  }

  /** Follows one index for each level. */
  at(...path: number[]): Asn1 {
    return path.reduce<Asn1>((value, index) => {
      const item = value.items[index];
      if (!item) throw new Error('a value is missing');
      return item;
    }, this);
  }

  private get primitive(): string {
    const { value } = this.node;
    if (typeof value !== 'string') throw new Error('expected a primitive value');
    return value;
  }
}
