import { nearest } from '../../../common/text/nearest.js';
import type { Finding, Path } from './findings.js';

/** Made of words, as a field's name is and a random secret is not. */
const NAME = /^\$?[A-Za-z][A-Za-z_.-]{0,47}\d{0,3}$/;
/** YAML reads `{ secretKey:abc }` and `{ secretKey=abc }` as one key that has no value. */
const JOINED = /^([A-Za-z]{1,48})\s*[:=]/;

/** The key that was probably meant, or else all of them. */
export function keyAdvice(key: string, known: readonly string[]): string {
  const meant = nearest(key, known);
  if (meant) return `the nearest is ${meant}`;
  return known.length > 0 ? `the known ones are ${known.join(', ')}` : 'there are none here';
}

/**
 * The finding for a key of the map at `path` that should not be there. The key is shown only when it is surely a name:
 * a missing space or quote turns a value, or its part after a comma, into a key, and that value may be a secret.
 */
export function unknownKey(path: Path, key: string, value: unknown, what: string, advice: string): Finding {
  if (value !== null && NAME.test(key)) return { path: [...path, key], message: `${what}; ${advice}` };
  const [, name] = (value === null && JOINED.exec(key)) || [];
  const message = name
    ? `has a key that runs into its value; write a colon and a space after ${name}`
    : `has a key${value === null ? ' with no value' : ''} that ${what}; ${advice}`;
  return { path, hiddenKey: key, message };
}
