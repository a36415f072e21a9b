import fc from 'fast-check';
import { uri } from '#test/support/routes.js';
import { compileCondition } from './condition.js';

describe('compileCondition', () => {
  it('any text as a pattern gives a test or a fault', () => {
    const text = fc.string({ unit: fc.constantFrom(...'/ab*?{}:()[]\\+|.%;^$,1', '**', '(?=', '{x:'), maxLength: 14 });
    const operator = fc.constantFrom('match', 'pathPattern', 'exclude', 'regex');
    const property = fc.property(text, operator, text, (pattern, name, path) => {
      const { test: holds, fault } = compileCondition(uri(`/${pattern}`, name));
      expect(fault?.status ?? 400).toBe(400);
      expect(typeof holds(undefined, `/${path}`)).toBe('boolean');
    });
    fc.assert(property, { seed: 7, numRuns: 2000 });
  });
});
