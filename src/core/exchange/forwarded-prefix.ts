import type { HeaderList } from './header-list.js';

export function withoutFinalSlashes(path: string): string {
  let end = path.length;
  while (path[end - 1] === '/') end--;
  return path.slice(0, end);
}

/** All that the proxies in front have taken off the path. Several of them make a list, the outermost first. */
export function outerPrefixOf(headers: HeaderList): string {
  const prefixes = headers.getAll('x-forwarded-prefix').flatMap((list) => list.split(','));
  return prefixes.map((prefix) => withoutFinalSlashes(prefix.trim())).join('');
}
