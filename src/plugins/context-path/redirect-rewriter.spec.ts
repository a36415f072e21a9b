import fc from 'fast-check';
import { RedirectRewriter } from './redirect-rewriter.js';

const ORIGIN = 'https://shop.test';

const rewriter = (innerPrefix, outerPrefix) =>
  new RedirectRewriter(
    { scheme: 'http', hosts: ['app:8080'], prefix: innerPrefix },
    { scheme: 'https', origin: ORIGIN, prefix: outerPrefix },
  );

describe('RedirectRewriter, where /shop stands for /v2', () => {
  const shop = rewriter('/v2', '/shop');

  it.each([
    ['http://app:8080/v2/login?next=/v2/a%20b#top', `${ORIGIN}/shop/login?next=/v2/a%20b#top`],
    ['HTTP://APP:8080/v2/', `${ORIGIN}/shop/`],
    ['https://app:8080/v2/a', `${ORIGIN}/shop/a`],
    ['//app:8080/v2/a', `${ORIGIN}/shop/a`],
    ['/v2/a%2Fb', '/shop/a%2Fb'],
    ['/v2?q', '/shop/?q'],
    ['/v2/caf\xc3\xa9', '/shop/caf%C3%A9'],
  ])('maps the Location %s', (location, expected) => {
    expect(shop.location(location)).toBe(expected);
  });

  it.each([
    'https://other.test/v2/a',
    'http://app:8081/v2/a',
    'http://app:8080@other.test/v2/a',
    '//other.test/v2/a',
    '/\\other.test/v2/a',
    'myapp://app:8080/v2/a',
    'http://[bad/v2',
    '/v22/a',
    '/v2/../a',
    'v2/a',
    '?page=2',
    '',
  ])('leaves the Location "%s" alone', (location) => {
    expect(shop.location(location)).toBe(location);
  });

  it.each([
    ['a=1; Path=/v2/cart; HttpOnly', 'a=1; Path=/shop/cart; HttpOnly'],
    ['a=/v2;path = /v2', 'a=/v2;path = /shop'],
    ['a=1; Path=/', 'a=1; Path=/shop'],
    ['a=1; Path=/v22', 'a=1; Path=/v22'],
    ['path=/v2', 'path=/v2'],
    ['__Host-a=1; Path=/; Secure', '__Host-a=1; Path=/; Secure'],
  ])('sends the cookie %s as %s', (cookie, expected) => {
    expect(shop.cookie(cookie)).toBe(expected);
  });
});

describe('RedirectRewriter, with no public prefix', () => {
  const root = rewriter('/v2', '');

  it("makes the prefix's cookie the whole site's", () => {
    expect(root.cookie('a=1; Path=/v2')).toBe('a=1; Path=/');
  });

  it('never turns a Location into that of another site', () => {
    const piece = fc.constantFrom('/', '\\', '\t', '.', '..', '%2f', '%2e', 'v2', 'other.test', '@', ':', '?');
    const start = fc.constantFrom('/v2', '/v2/', 'http://app:8080/v2/', '/');
    const property = fc.property(start, fc.array(piece, { maxLength: 6 }), (first, rest) => {
      const location = first + rest.join('');
      const mapped = root.location(location);
      if (mapped !== location) expect(new URL(mapped, ORIGIN).origin).toBe(ORIGIN);
    });
    fc.assert(property, { seed: 14, numRuns: 2000 });
  });
});
