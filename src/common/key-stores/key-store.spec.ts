import { X509Certificate } from 'node:crypto';
import fc from 'fast-check';
import forge from 'node-forge';
import { certificates } from '#test/support/certificates.js';
import { readKeyStore } from './key-store.js';

const { server, password } = certificates();
const shownBy = (store) => new X509Certificate(readKeyStore(store, password).cert).fingerprint256;
const EXPECTED = new X509Certificate(server.cert).fingerprint256;

describe('readKeyStore', () => {
  it('ignores a newline after the store', () => {
    expect(shownBy(Buffer.concat([server.pfx, Buffer.from('\n')]))).toBe(EXPECTED);
  });

  it('reads BER, with an open length and the content in pieces, as Bouncy Castle writes it', () => {
    const { asn1 } = forge;
    const pfx = asn1.fromDer(server.pfx.toString('latin1'));
    const wrapper = pfx.value[1].value[1];
    const octets = (value) => asn1.create(asn1.Class.UNIVERSAL, asn1.Type.OCTETSTRING, Array.isArray(value), value);
    wrapper.value = [octets(wrapper.value[0].value.match(/.{1,1000}/gs).map(octets))];
    const items = pfx.value.map((item) => asn1.toDer(item).getBytes()).join('');

    expect(shownBy(Buffer.from(`\x30\x80${items}\0\0`, 'latin1'))).toBe(EXPECTED);
  });

  it.each([
    ['the file is empty', '\n'],
    ['it is a PEM file, not a key store', server.cert],
    ['it is base64 text; decode it to get the key store', server.pfx.toString('base64')],
    ['it is not a PKCS12, JKS or JCEKS key store', new X509Certificate(server.cert).raw],
    ['the store is damaged or cut short', server.pfx.subarray(0, 900)],
  ])('says that %s', (message, content) => {
    expect(() => readKeyStore(Buffer.from(content), password)).toThrow(message);
  });

  it('tells a missing password from a wrong one', () => {
    expect(() => readKeyStore(server.pfx, '')).toThrow('keyStorePassword is missing');
    expect(() => readKeyStore(server.pfx, 'guess')).toThrow('keyStorePassword is wrong');
  });

  it('refuses a store in which any byte of the content has changed', () => {
    // The first bytes are the store's frame, and the last are the checksum's own parameters.
    const position = fc.integer({ min: 40, max: server.pfx.length - 80 });
    fc.assert(
      fc.property(position, fc.integer({ min: 1, max: 255 }), (at, bits) => {
        const store = Buffer.from(server.pfx);
        store[at] ^= bits;
        expect(() => readKeyStore(store, password)).toThrow('the store has been altered');
      }),
      { seed: 1, numRuns: 20 },
    );
  });
});
