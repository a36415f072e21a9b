const ESCAPE = /%[0-9a-f]{2}/gi;
const UNRESERVED = /[\w.~-]/;
const NEEDS_WORK = /[%;\\#]|\/\./;
const MALFORMED = /%(?![0-9a-f]{2})|#/i;
const ODD_SPELLING = /[%;\\\x80-\xff]|\/\//;
const NONE: readonly string[] = [];

const characterOf = (escape: string): string => String.fromCharCode(parseInt(escape.slice(1), 16));

const decodeWhere = (path: string, allowed: RegExp): string =>
  path.replace(ESCAPE, (escape) => (allowed.test(characterOf(escape)) ? characterOf(escape) : escape));

/** Escapes the characters of `unsafe`, each of which stands for one byte. */
export const escapeBytes = (text: string, unsafe: RegExp): string =>
  text.replace(unsafe, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`);

export const collapseSlashes = (path: string): string => (path.includes('//') ? path.replace(/\/{2,}/g, '/') : path);

/** A path or a segment without its `;` parameters. */
export const stripParameters = (path: string): string => (path.includes(';') ? path.replace(/;[^/]*/g, '') : path);

/** As the servers that decode before they route read it. `%25` stays, so nothing is decoded twice. */
const decodeVisible = (path: string): string => decodeWhere(path, /[!-$&-~]/).replaceAll('\\', '/');

/** RFC 3986, 5.2.4. */
function resolveDots(path: string): string {
  if (!path.includes('/.')) return path;
  const segments = path.split('/').slice(1);
  const kept: string[] = [];
  for (const [index, segment] of segments.entries()) {
    if (segment === '..') kept.pop();
    if (segment !== '.' && segment !== '..') kept.push(segment);
    else if (index === segments.length - 1) kept.push('');
  }
  return `/${kept.join('/')}`;
}

/** Whether a segment such as `..;x` or `..%2Fadmin` would take some upstream out of the folder that it stands in. */
function climbs(segment: string): boolean {
  return [segment, stripParameters(segment)].some((reading) => {
    let depth = 0;
    return stripParameters(decodeVisible(reading))
      .split('/')
      .some((part) => (part === '..' ? --depth < 0 : part !== '' && part !== '.' && ++depth < 0));
  });
}

export const leavesItsFolder = (path: string): boolean => /\.\.|%2e/i.test(path) && path.split('/').some(climbs);

/** The path that is matched and forwarded. Undefined when it is malformed, or hides a `..` that climbs. */
export function normalisePath(rawPath: string): string | undefined {
  if (!NEEDS_WORK.test(rawPath)) return rawPath;
  if (MALFORMED.test(rawPath)) return undefined;
  const path = resolveDots(decodeWhere(rawPath, UNRESERVED));
  return leavesItsFolder(path) ? undefined : path;
}

/** The other paths that an upstream might take this one for. Nearly always there are none. */
export function plainSpellings(path: string): readonly string[] {
  if (!ODD_SPELLING.test(path)) return NONE;
  const base = escapeBytes(path, /[\x80-\xff]/g).replace(ESCAPE, (escape) => escape.toUpperCase());
  const [stripped, decoded] = [stripParameters(base), decodeVisible(base)];
  const readings = [base, stripped, decoded, decodeVisible(stripped), stripParameters(decoded)];
  const spellings = new Set(readings.map((reading) => resolveDots(collapseSlashes(reading))));
  spellings.delete(path);
  return [...spellings];
}
