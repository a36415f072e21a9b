import { compileAnt } from './ant-pattern.js';
import { patternSlip } from './pattern-slips.js';

// prettier-ignore
const SLIPS = [
  // The pattern, a path that shows it does not do what it seems to, whether that path matches, and the advice.
  ['/users/:id', '/users/7', false, 'has :id, which is matched as it is written; write {id}'],
  ['/users/:userId/orders/**', '/users/7/orders', false, 'write {userId}'],
  ['/users/<int:id>', '/users/7', false, 'write {id}'],
  ['/users/[id]', '/users/7', false, 'write {id}'],
  ['/users/${id}', '/users/7', false, 'write {id}'],
  ['/users/{id:int}', '/users/7', false, 'read as a regex and not as a type'],
  ['/users/{id?}', '/users', false, 'cannot be optional'],
  ['/files/:path*', '/files/a/b', false, 'write **'],
  ['/files/*filepath', '/files/a/b', false, 'write **'],
  ['/files/[...slug]', '/files/a/b', false, 'write **'],
  ['/files/{*rest}', '/files/a/b', false, 'write **'],
  ['/files/{rest...}', '/files/a/b', false, 'write **'],
  ['/files/{proxy+}', '/files/a/b', false, 'write **'],
  ['/files/{rest:.*}', '/files/a/b', false, 'write **'],
  ['/files/.*', '/files/a', false, 'write **'],
  ['/files/(.*)', '/files/a', false, 'write **'],
  ['/files**', '/files/a', false, 'give ** a segment of its own'],
  ['/files/**.js', '/files/a/b.js', false, 'give ** a segment of its own'],
  ['/api(/|$)(.*)', '/api/a', false, 'looks like a regex'],
  ['/v[0-9]+/a', '/v1/a', false, 'looks like a regex'],
  ['/users/\\d+', '/users/7', false, 'looks like a regex'],
  ['/users$', '/users', false, 'looks like a regex'],
  ['/{users,orders}/**', '/admin/a', true, 'match any text'],
  ['/search?q=a', '/search', false, 'has a query'],
  ['/page#top', '/page', false, 'never sent'],
  ['/a,/b', '/a', false, 'give each path by itself'],
  ['/users\u200b', '/users', false, 'invisible character'],
  ['/users/\uff0a', '/users/7', false, 'full-width'],
  ['/a/../b', '/b', false, '.. segment'],
  ['/users/{id', '/users/7', false, 'brace without its partner'],
];

// prettier-ignore
const SOUND = [
  '/', '/**', '/a/*/b/', '/a/{id}.json', '/**/*.js', '/a/*Service', '/file.*', '/a?c', '/.well-known/**', '/v1/things:batchGet',
  '/v1/{name}:cancel', '/a/{id:\\d{1,3}}', '/a/{kind:cat|dog}', '/a/{id:[a-z]+}/{b}', '/odata/$metadata', '/odata/Products(1)',
  '/a/%3Aid', '/**/%2E*', '/商品/**', '/@me/~x',
];

describe('patternSlip', () => {
  it.each(SLIPS)('%s does not do what it seems to', (pattern, path, matches, advice) => {
    expect(compileAnt(pattern)(path)).toBe(matches);
    expect(patternSlip(pattern, 'ant')).toContain(advice);
  });

  it.each(SOUND)('%s is sound', (pattern) => {
    expect(patternSlip(pattern, 'ant')).toBeUndefined();
  });

  it('an escape says that the character itself is meant', () => {
    expect([compileAnt('/a/%3Aid')('/a/:id'), compileAnt('/**/%2E*')('/a/.env')]).toStrictEqual([true, true]);
  });

  it('goes by how the path is compared', () => {
    expect(patternSlip('/files/{*rest}', 'pathPattern')).toBeUndefined();
    expect(patternSlip('/users/{id}', 'literal')).toContain('use the operator match');
    expect(patternSlip('/api/*', 'literal')).toContain('use the operator match');
    expect(patternSlip('/a(1)/b$', 'literal')).toBeUndefined();
  });
});
