import { compileAnt } from './ant-pattern.js';
import { compilePathPattern } from './path-pattern.js';

describe('Ant and PathPattern', () => {
  it.each([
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
    ['/a b', '/a%20b', true, true],
    ['a/**', '/a', false, false],
  ])('%s on %s is %s for Ant and %s for PathPattern', (pattern, path, ant, pathPattern) => {
    expect(compileAnt(pattern)(path)).toBe(ant);
    expect(compilePathPattern(pattern)(path)).toBe(pathPattern);
  });

  it('Ant takes many segments anywhere, and PathPattern only at the end', () => {
    expect(['/a/b', '/a/x/y/b', '/a/x'].map(compileAnt('/a/**/b'))).toStrictEqual([true, true, false]);
    expect(['/a', '/a/x/y', '/b'].map(compilePathPattern('/a/{*rest}'))).toStrictEqual([true, true, false]);
    expect(() => compilePathPattern('/a/**/b')).toThrow(/must end/);
  });

  it('patterns that make a backtracking matcher run for years are answered', () => {
    const text = 'a'.repeat(4000);
    expect(compileAnt(`/${'*a'.repeat(40)}b`)(`/${text}`)).toBe(false);
    expect(compileAnt(`${'/**/a'.repeat(40)}/b`)('/a'.repeat(2000))).toBe(false);
    expect(compilePathPattern('/{x:(a+)+b}')(`/${text}`)).toBe(false);
  });
});
