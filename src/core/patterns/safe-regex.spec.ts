import { compileRegex } from './safe-regex.js';

describe('compileRegex', () => {
  it.each([
    ['/a', '/ab', false],
    ['/a|/ab', '/ab', true],
    ['(?i)/a\\p{L}', '/Aé', true],
    ['(?i)/(?!admin).*', '/ADMIN', false],
    ['(?i)/(?!admin).*', '/shop', true],
    ['(a)\\1\\Q.\\E', 'aa.', true],
    ['(?m)(?=a)a', 'a\nb', false],
  ])('takes Java and RE2 syntax, and matches the whole value: %s on %j is %s', (source, text, expected) => {
    expect(compileRegex(source).matches(text)).toBe(expected);
  });

  it('refuses what is not a regex', () => {
    expect(() => compileRegex('(a')).toThrow(/not a valid/);
  });

  it("replaces with Java's references to groups, with or without a lookahead", () => {
    for (const start of ['', '(?=/)']) {
      expect(compileRegex(`${start}/(?<n>\\d)(x)?`).replaceAll('/1/2', '\\$${n}$2$10')).toBe('$110$220');
    }
  });

  it('regexes that make a backtracking matcher run for years are answered', () => {
    const text = 'a'.repeat(4000);
    expect(compileRegex('(a+)+b').matches(text)).toBe(false);
    expect(() => compileRegex('(?=a)(a+)+b').matches(text)).toThrow(/ran for more than/);
  });
});
