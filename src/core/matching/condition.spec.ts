import fc from 'fast-check';
import { uri } from '#test/support/routes.js';
import { compileCondition } from './condition.js';
import { compileOperator } from './operators.js';

describe('compileCondition', () => {
  it('any text as a pattern gives a test or a fault', () => {
    const text = fc.string({ unit: fc.constantFrom(...'/ab*?{}:()[]\\+|.%;^$,1', '**', '(?=', '{x:'), maxLength: 14 });
    const operator = fc.constantFrom('match', 'pathPattern', 'exclude', 'regex');
    const property = fc.property(text, operator, text, (pattern, name, path) => {
      const condition = compileCondition(uri(`/${pattern}`, name));
      expect(condition.fault?.status ?? 400).toBe(400);
      expect(typeof condition.test(undefined, `/${path}`)).toBe('boolean');
    });
    fc.assert(property, { seed: 7, numRuns: 2000 });
  });

  it('a literal pattern, with or without a final /**, holds exactly where its general form does', () => {
    const text = fc.string({ unit: fc.constantFrom(...'/aab;', '%61', '%2F', '%3B', 'é', '%C3%A9'), maxLength: 4 });
    const operator = fc.constantFrom('match', 'pathPattern');
    const results = new Set();
    const property = fc.property(text, fc.constantFrom('', '/**'), operator, text, (stem, tail, name, rest) => {
      const data = uri(`/${stem}${tail}`, name);
      for (const path of [`/${rest}`, `/${stem}${rest}`, `/${stem}/${rest}`]) {
        const result = compileCondition(data).test(undefined, path);
        expect(result).toBe(compileOperator(data)(path));
        results.add(result);
      }
    });
    fc.assert(property, { seed: 7, numRuns: 1000 });
    expect(results.size).toBe(2);
  });
});
