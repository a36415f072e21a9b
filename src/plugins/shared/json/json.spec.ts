import fc from 'fast-check';
import { parseJson } from './parse-json.js';
import { javaText, writeJson } from './write-json.js';

const SEEDED = { seed: 6, numRuns: 300 };

describe('parsing and writing JSON', () => {
  it('JSON comes back as the built-in writer gives it, however it was spaced', () => {
    const property = fc.property(fc.jsonValue({ stringUnit: 'binary' }), fc.nat(2), (value, indent) => {
      expect(writeJson(parseJson(JSON.stringify(value, null, indent)))).toBe(JSON.stringify(value));
    });
    fc.assert(property, SEEDED);
  });

  it.each(['', '{', '[1,]', "{'a':1}", '01', '"a', '1 2', 'NaN'])('%j is not JSON, and has no value', (text) => {
    expect(parseJson(text)).toBeUndefined();
  });

  it('values read as Java prints them', () => {
    const json = parseJson('["a",null,true,1,1.50,1e2,1e7,0.0001,-0.0,-0,{"k":[]}]');
    expect(javaText(json)).toBe('[a, null, true, 1, 1.5, 100.0, 1.0E7, 1.0E-4, -0.0, 0, {k=[]}]');
  });
});
