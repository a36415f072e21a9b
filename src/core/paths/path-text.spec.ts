import fc from 'fast-check';
import { decodeEscapes, pathText, spellingOf } from './path-text.js';

const unit = fc.constantFrom(
  ...'/a2F;',
  '%25',
  '%2f',
  '%0a',
  '%20',
  '%E7%ae%a1',
  '%E7',
  '%a1',
  '%F0%9F%98%80',
  '%C0%AF',
);
const path = fc.string({ unit });

describe('pathText', () => {
  it('gives a text that decodes no further', () => {
    const property = fc.property(path, (given) => void expect(decodeEscapes(pathText(given))).toBe(pathText(given)));
    fc.assert(property, { seed: 12, numRuns: 500 });
  });

  it('can be split anywhere with no byte of the path lost', () => {
    const property = fc.property(path, fc.nat(12), (given, at) => {
      const slice = spellingOf(given);
      expect(slice(0, at) + slice(at)).toBe(given);
      expect(slice(0, pathText(given).length)).toBe(given);
    });
    fc.assert(property, { seed: 12, numRuns: 500 });
  });
});
