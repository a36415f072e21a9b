// Paths and their patterns are compared as decoded text, so that every way of escaping a character means the same.
import { isUtf8 } from 'node:buffer';
import { rememberLast } from '../remember-last.js';
import { escapeBytes } from './request-path.js';

const HEX = '[\\da-f]';
const CONTINUATION = `%[89ab]${HEX}`;
/** The escapes of one UTF-8 character, or else one escape. */
const ESCAPED_CHARACTER = new RegExp(
  `%[cd]${HEX}${CONTINUATION}|%e${HEX}(?:${CONTINUATION}){2}|%f[0-4](?:${CONTINUATION}){3}|%${HEX}{2}`,
  'gi',
);
/** A slash would split its segment, and a control character such as a line feed would end a regex's `.*`. */
const STAYS_ESCAPED = /^%(?:2f|7f|[01].)$/i;
const HEX_PAIR = /^[\da-f]{2}/i;
const NEEDS_DECODING = /[%\x80-\xff]/;
const RAW_BYTE = /[\x80-\xff]/g;

/** What `escapes`, found at `index` of `text`, stand for. Those that stay escapes come back in upper case. */
function decodeCharacter(escapes: string, index: number, text: string): string {
  // Decoding the `%25` of `%252F` would make it look like an escaped slash.
  const wouldStartEscape = escapes === '%25' && HEX_PAIR.test(text.slice(index + 3, index + 5));
  const bytes = Buffer.from(escapes.replaceAll('%', ''), 'hex');
  return wouldStartEscape || STAYS_ESCAPED.test(escapes) || !isUtf8(bytes) ? escapes.toUpperCase() : bytes.toString();
}

/** The literal part of a pattern, as it is compared. */
export const decodeEscapes = (text: string): string => text.replace(ESCAPED_CHARACTER, decodeCharacter);

/** `path` has one character for each byte, as a request line does. */
export const decodePath = (path: string): string => decodeEscapes(escapeBytes(path, RAW_BYTE));

/** A request's path, as it is compared. */
export const pathText = rememberLast((path) => (NEEDS_DECODING.test(path) ? decodePath(path) : path));

/** Gives the part of `path` that a range of its `pathText` came from, so that an edit keeps the client's escapes. */
export function spellingOf(path: string): (start: number, end?: number) => string {
  if (!NEEDS_DECODING.test(path)) return (start, end) => path.slice(start, end);
  const escaped = escapeBytes(path, RAW_BYTE);
  // One entry for each UTF-16 unit of the text.
  const units: string[] = [];
  let done = 0;
  for (const { 0: escapes, index } of escaped.matchAll(ESCAPED_CHARACTER)) {
    const { length } = decodeCharacter(escapes, index, escaped);
    if (length === escapes.length) continue;
    units.push(...escaped.slice(done, index).split(''), escapes, ...(length === 2 ? [''] : []));
    done = index + escapes.length;
  }
  units.push(...escaped.slice(done).split(''));
  return (start, end) => units.slice(start, end).join('');
}
