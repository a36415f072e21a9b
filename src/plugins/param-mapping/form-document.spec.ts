import fc from 'fast-check';
import { parseForm, writeForm } from './form-document.js';

const SEEDED = { seed: 6, numRuns: 300 };

describe('parsing and writing a form', () => {
  it('a form keeps every byte of its values', () => {
    const escaped = (bytes) => Buffer.from(bytes).toString('hex').replace(/../g, '%$&');
    const property = fc.property(fc.uint8Array(), (bytes) => {
      const written = String(writeForm(parseForm(Buffer.from(`a=${escaped(bytes)}`))));
      expect(Buffer.from(unescape(written.slice(2).replaceAll('+', ' ')), 'latin1')).toStrictEqual(Buffer.from(bytes));
    });
    fc.assert(property, SEEDED);
  });
});
