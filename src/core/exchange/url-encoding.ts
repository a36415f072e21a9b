/** Undoes `%XX` escapes. The text and the result hold one character for each byte; a stray `%` stays. */
export const unescapeBytes = (bytes: string): string =>
  bytes.replace(/%[\da-f]{2}/gi, (escape) => String.fromCharCode(parseInt(escape.slice(1), 16)));

/** Text from a string that holds one character for each byte of its UTF-8, as a header or a request line does. */
export const fromBytes = (bytes: string): string =>
  /[\x80-\xff]/.test(bytes) ? Buffer.from(bytes, 'latin1').toString() : bytes;

export const formBytes = (component: string): string => unescapeBytes(component.replaceAll('+', ' '));

/** A name or value of a query or form, as text. */
export const decodeComponent = (component: string): string =>
  /[%+\x80-\xff]/.test(component) ? fromBytes(formBytes(component)) : component;

/** `encodeURIComponent` that takes a lone surrogate too. */
export const encodeComponent = (text: string): string => encodeURIComponent(Buffer.from(text).toString());

/** Text from a configuration as part of a path. What could not be sent is escaped, and its own escapes stay. */
export const escapeForPath = (text: string): string => text.replace(/[^\x21-\x7e]+|#/g, encodeComponent);

/** Splits `name=value`. Without an `=` there is no value. */
export function splitPair(pair: string): [name: string, value: string | undefined] {
  const at = pair.indexOf('=');
  return at < 0 ? [pair, undefined] : [pair.slice(0, at), pair.slice(at + 1)];
}

/** The pairs of a query or form, still encoded. */
export const pairsOf = (query: string): [name: string, value: string | undefined][] =>
  query
    .split('&')
    .filter((pair) => pair !== '')
    .map(splitPair);
