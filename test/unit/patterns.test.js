import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { compileCondition } from '#dist/core/matching/condition.js';
import { normalisePath, plainSpellings } from '#dist/core/paths/request-path.js';
import { compileAnt } from '#dist/core/patterns/ant-pattern.js';
import { compilePathPattern } from '#dist/core/patterns/path-pattern.js';
import { compileRegex } from '#dist/core/patterns/safe-regex.js';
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
    assert.deepEqual([compileAnt(pattern)(path), compilePathPattern(pattern)(path)], expected, `${pattern} on ${path}`);
  }
  assert.deepEqual(['/a/b', '/a/x/y/b', '/a/x'].map(compileAnt('/a/**/b')), [true, true, false]);
  assert.deepEqual(['/a', '/a/x/y', '/b'].map(compilePathPattern('/a/{*rest}')), [true, true, false]);
  assert.throws(() => compilePathPattern('/a/**/b'), /must end/);
});

test('patterns that make a backtracking matcher run for years are answered', () => {
  const text = 'a'.repeat(4000);
  assert.equal(compileAnt(`/${'*a'.repeat(40)}b`)(`/${text}`), false);
  assert.equal(compileAnt(`${'/**/a'.repeat(40)}/b`)('/a'.repeat(2000)), false);
  assert.equal(compilePathPattern('/{x:(a+)+b}')(`/${text}`), false);
  assert.equal(compileRegex('(a+)+b').matches(text), false);
  assert.throws(() => compileRegex('(?=a)(a+)+b').matches(text), /ran for more than/);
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
  for (const [source, text, expected] of cases) assert.equal(compileRegex(source).matches(text), expected, source);
  assert.throws(() => compileRegex('(a'), /not a valid/);
  for (const start of ['', '(?=/)']) {
    assert.equal(compileRegex(`${start}/(?<n>\\d)(x)?`).replaceAll('/1/2', '\\$${n}$2$10'), '$110$220');
  }
});

test('any text as a pattern gives a test or a fault', () => {
  const text = fc.string({ unit: fc.constantFrom(...'/ab*?{}:()[]\\+|.%;^$,1', '**', '(?=', '{x:'), maxLength: 14 });
  const operator = fc.constantFrom('match', 'pathPattern', 'exclude', 'regex');
  const property = fc.property(text, operator, text, (pattern, name, path) => {
    const { test: holds, fault } = compileCondition(uri(`/${pattern}`, name));
    assert.equal(fault?.status ?? 400, 400);
    assert.equal(typeof holds(undefined, `/${path}`), 'boolean');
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
  for (const [raw, expected] of Object.entries(cases)) assert.equal(normalisePath(raw), expected, raw);
});

test('each odd spelling leads back to the plain one', () => {
  for (const path of ['//a/b', '/a;x/b', '/a%2fb', '/a%5Cb', '/a\\b', '/a%3Bx//b', '/a/x%2F..%2Fb', '/;/a/b;y']) {
    assert.ok(plainSpellings(path).includes('/a/b'), path);
  }
  assert.deepEqual(plainSpellings('/a/b'), []);
});
