import { collapseSlashes, normalisePath } from '../paths/request-path.js';

export interface RequestTarget {
  readonly rawPath: string;
  readonly path: string;
  readonly query: string;
  /** It ends in a `?` with nothing after it, which is not the same as having no query. */
  readonly hasEmptyQuery: boolean;
  /** Of a target in absolute form, where it overrules `Host` (RFC 9112, 3.2.2). */
  readonly authority: string | undefined;
  /** It is `*`, which names the server as a whole and no path (RFC 9112, 3.2.4). Only `OPTIONS` may use it. */
  readonly isAsterisk: boolean;
  /** The request is to be refused with 400. `path` is then the raw one. */
  readonly malformed: boolean;
}

const ABSOLUTE = /^https?:\/\/(?:[^/?#]*@)?([^/?#]+)/i;

export const withQuery = (path: string, query: string): string => (query === '' ? path : `${path}?${query}`);

export function parseTarget(url: string, collapsesSlashes: boolean): RequestTarget {
  const absolute = url.startsWith('/') ? null : ABSOLUTE.exec(url);
  const rest = absolute ? url.slice(absolute[0].length) : url;
  const queryAt = rest.indexOf('?');
  const rawPath = (queryAt < 0 ? rest : rest.slice(0, queryAt)) || '/';
  const path = rawPath.startsWith('/')
    ? normalisePath(collapsesSlashes ? collapseSlashes(rawPath) : rawPath)
    : undefined;
  const query = queryAt < 0 ? '' : rest.slice(queryAt + 1);
  const isAsterisk = url === '*';
  return {
    rawPath,
    path: path ?? rawPath,
    query,
    hasEmptyQuery: queryAt >= 0 && query === '',
    authority: absolute?.[1],
    isAsterisk,
    malformed: path === undefined && !isAsterisk,
  };
}
