import { decodeEscapes } from '../paths/path-text.js';
import { compilePathRegex } from './path-regex.js';
import { escapeRegex } from './safe-regex.js';

export type TextTest = (text: string) => boolean;

export const WILDCARD = /[*?{]/;
const TOKEN = /\?|\*|\{((?:\{[^{}]+\}|\\.|[^{}\\])+)\}/g;
/** Half of a character that takes two UTF-16 units. */
const SURROGATE = /[\ud800-\udfff]/;
const [ANY_CHARACTER, ANY_RUN] = [Symbol('?'), Symbol('*')];

/**
 * Matches items against a pattern in which a star takes any run of them. Only the last star is ever retried, so the
 * work is at most the product of the two lengths.
 */
export function matchWithStars(
  patternLength: number,
  itemCount: number,
  isStar: (at: number) => boolean,
  fits: (at: number, item: number) => boolean,
): boolean {
  let at = 0;
  let star = -1;
  let resumeAt = 0;
  for (let item = 0; item < itemCount;) {
    if (at < patternLength && isStar(at)) {
      star = at++;
      resumeAt = item;
    } else if (at < patternLength && fits(at, item)) {
      at++;
      item++;
    } else if (star < 0) {
      return false;
    } else {
      at = star + 1;
      item = ++resumeAt;
    }
  }
  while (at < patternLength && isStar(at)) at++;
  return at === patternLength;
}

function asRegex(pattern: string): TextTest {
  let source = '';
  let done = 0;
  for (const { 0: token, 1: variable = '', index } of pattern.matchAll(TOKEN)) {
    const own = variable.includes(':') ? variable.slice(variable.indexOf(':') + 1) : '.*';
    source += escapeRegex(pattern.slice(done, index)) + (token === '?' ? '.' : `(?:${own})`);
    done = index + token.length;
  }
  return compilePathRegex(source + escapeRegex(pattern.slice(done))).matches;
}

/** Wildcards are read before escapes, so `%2A` is a literal star. */
function globItems(glob: string): (string | symbol)[] {
  return glob.split(/([*?])/).flatMap((part): (string | symbol)[] => {
    if (part === '*') return [ANY_RUN];
    return part === '?' ? [ANY_CHARACTER] : Array.from(decodeEscapes(part));
  });
}

/** One segment of a path pattern: `?`, `*`, `{name}` and `{name:regex}` among literal text. It tests decoded text. */
export function compileSegment(pattern: string): TextTest {
  if (!WILDCARD.test(pattern)) {
    const literal = decodeEscapes(pattern);
    return (text) => text === literal;
  }
  if (/\{[^}]*:/.test(pattern)) return asRegex(pattern);
  const glob = pattern.replace(TOKEN, (token) => (token === '?' ? token : '*'));
  if (glob === '*') return () => true;
  const items = globItems(glob);
  const isStar = (at: number) => items[at] === ANY_RUN;
  return (text) => {
    const characters = SURROGATE.test(text) ? Array.from(text) : text;
    const fits = (at: number, item: number) => items[at] === ANY_CHARACTER || items[at] === characters[item];
    return matchWithStars(items.length, characters.length, isStar, fits);
  };
}
