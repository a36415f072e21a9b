import { normalisePath, plainSpellings } from './request-path.js';

describe('normalisePath', () => {
  it.each([
    ['/x/../%61dmin', '/admin'],
    ['/a/%2e%2E/b/.', '/b/'],
    ['/../../a', '/a'],
    ['/a%2Fb/%e6%b0%b4/%2525', '/a%2Fb/%e6%b0%b4/%2525'],
    ['/a/..b/.c', '/a/..b/.c'],
    ['/a/x%2F..%2Fy', '/a/x%2F..%2Fy'],
  ])('makes %s into %s', (raw, expected) => {
    expect(normalisePath(raw)).toBe(expected);
  });

  it.each(['/a/..%2Fb', '/a/..;x/b', '/a/%2e.%5cb', '/a/x%2F..%2F..%2Fb', '/a%zz', '/a%%32%65', '/a#b'])(
    'refuses %s',
    (raw) => {
      expect(normalisePath(raw)).toBeUndefined();
    },
  );
});

describe('plainSpellings', () => {
  it.each(['//a/b', '/a;x/b', '/a%2fb', '/a%5Cb', '/a\\b', '/a%3Bx//b', '/a/x%2F..%2Fb', '/;/a/b;y'])(
    'leads from %s back to the plain spelling',
    (path) => {
      expect(plainSpellings(path)).toContain('/a/b');
    },
  );

  it('has none for a plain path', () => {
    expect(plainSpellings('/a/b')).toStrictEqual([]);
  });
});
