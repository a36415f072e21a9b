import assert from 'node:assert/strict';
import fc from 'fast-check';
import { compileCondition } from '#src/core/matching/condition.js';
import { normalisePath, plainSpellings } from '#src/core/paths/request-path.js';
import { compileAnt } from '#src/core/patterns/ant-pattern.js';
import { compilePathPattern } from '#src/core/patterns/path-pattern.js';
import { compileRegex } from '#src/core/patterns/safe-regex.js';
import { uri } from '../support/routes.js';

test('Ant and PathPattern', () => {
  // Pattern, path, Ant's answer, PathPattern's answer.
  const cases = [
    ['/a/**', '/a', true, true],
    ['/a/**', '/a/', true, true],
    ['/a/**', '/ab', false, false],
    ['/a/b', '/a//b', true, false],
    ['/a', '/a/', false, false],
    ['/a/*', '/a/', true, true],
    ['/a/*', '/a', false, false],
    ['/a/*', '/a/b/c', false, false],
    ['/a/{id}', '/a/', false, false],
    ['/a/{id:\\d+}', '/a/12', true, true],
    ['/a/{id:\\d{2}}.json', '/a/123.json', false, false],
    ['/a/?b*.js', '/a/xby.js', true, true],
    ['/a/b', '/a;x=y/b', false, true],
    ['/a b', '/a%20b', false, true],
    ['a/**', '/a', false, false],
  ];
  for (const [pattern, path, ...expected] of cases) {
    expect([compileAnt(pattern)(path), compilePathPattern(pattern)(path)], `${pattern} on ${path}`).toStrictEqual(
      expected,
    );
  }
  expect(['/a/b', '/a/x/y/b', '/a/x'].map(compileAnt('/a/**/b'))).toStrictEqual([true, true, false]);
  expect(['/a', '/a/x/y', '/b'].map(compilePathPattern('/a/{*rest}'))).toStrictEqual([true, true, false]);
  expect(() => compilePathPattern('/a/**/b')).toThrow(/must end/);
});

test('patterns that make a backtracking matcher run for years are answered', () => {
  const text = 'a'.repeat(4000);
  expect(compileAnt(`/${'*a'.repeat(40)}b`)(`/${text}`)).toBe(false);
  expect(compileAnt(`${'/**/a'.repeat(40)}/b`)('/a'.repeat(2000))).toBe(false);
  expect(compilePathPattern('/{x:(a+)+b}')(`/${text}`)).toBe(false);
  expect(compileRegex('(a+)+b').matches(text)).toBe(false);
  expect(() => compileRegex('(?=a)(a+)+b').matches(text)).toThrow(/ran for more than/);
});

test('regexes take Java and RE2 syntax, and match the whole value', () => {
  const cases = [
    ['/a', '/ab', false],
    ['/a|/ab', '/ab', true],
    ['(?i)/a\\p{L}', '/Aé', true],
    ['(?i)/(?!admin).*', '/ADMIN', false],
    ['(?i)/(?!admin).*', '/shop', true],
    ['(a)\\1\\Q.\\E', 'aa.', true],
    ['(?m)(?=a)a', 'a\nb', false],
  ];
  for (const [source, text, expected] of cases) expect(compileRegex(source).matches(text), source).toBe(expected);
  expect(() => compileRegex('(a')).toThrow(/not a valid/);
  for (const start of ['', '(?=/)']) {
    expect(compileRegex(`${start}/(?<n>\\d)(x)?`).replaceAll('/1/2', '\\$${n}$2$10')).toBe('$110$220');
  }
});

test('any text as a pattern gives a test or a fault', () => {
  const text = fc.string({ unit: fc.constantFrom(...'/ab*?{}:()[]\\+|.%;^$,1', '**', '(?=', '{x:'), maxLength: 14 });
  const operator = fc.constantFrom('match', 'pathPattern', 'exclude', 'regex');
  const property = fc.property(text, operator, text, (pattern, name, path) => {
    const { test: holds, fault } = compileCondition(uri(`/${pattern}`, name));
    expect(fault?.status ?? 400).toBe(400);
    expect(typeof holds(undefined, `/${path}`)).toBe('boolean');
  });
  fc.assert(property, { seed: 7, numRuns: 2000 });
});

test('paths are normalised, or refused', () => {
  const cases = {
    '/x/../%61dmin': '/admin',
    '/a/%2e%2E/b/.': '/b/',
    '/../../a': '/a',
    '/a%2Fb/%e6%b0%b4/%2525': '/a%2Fb/%e6%b0%b4/%2525',
    '/a/..b/.c': '/a/..b/.c',
    '/a/x%2F..%2Fy': '/a/x%2F..%2Fy',
    '/a/..%2Fb': undefined,
    '/a/..;x/b': undefined,
    '/a/%2e.%5cb': undefined,
    '/a/x%2F..%2F..%2Fb': undefined,
    '/a%zz': undefined,
    '/a%%32%65': undefined,
    '/a#b': undefined,
  };
  for (const [raw, expected] of Object.entries(cases)) expect(normalisePath(raw), raw).toBe(expected);
});

test('each odd spelling leads back to the plain one', () => {
  for (const path of ['//a/b', '/a;x/b', '/a%2fb', '/a%5Cb', '/a\\b', '/a%3Bx//b', '/a/x%2F..%2Fb', '/;/a/b;y']) {
    expect(plainSpellings(path), path).toContain('/a/b');
  }
  expect(plainSpellings('/a/b')).toStrictEqual([]);
});
