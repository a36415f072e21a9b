import { GatewayError } from '../../../core/errors/gateway-error.js';
import { isContainer, type Json, type JsonContainer, JsonNumber, KEYWORDS } from './json.js';

const SCALAR = /[\w.+-]+/y;

/** An empty object or list takes two bytes to send and hundreds to hold, so the limit on a body's bytes is not enough. */
const MAX_CONTAINERS = 250_000;

function isValid(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

function endOfString(text: string, start: number): number {
  let at = start + 1;
  while (at < text.length && text[at] !== '"') at += text[at] === '\\' ? 2 : 1;
  return at + 1;
}

function hasTooManyContainers(text: string): boolean {
  if (text.length <= MAX_CONTAINERS || !/^\s*[{[]/.test(text)) return false;
  let count = 0;
  for (let at = 0; at < text.length; at = text[at] === '"' ? endOfString(text, at) : at + 1) {
    if ((text[at] === '{' || text[at] === '[') && ++count > MAX_CONTAINERS) return true;
  }
  return false;
}

function endOfScalar(text: string, start: number): number {
  SCALAR.lastIndex = start;
  SCALAR.test(text);
  return SCALAR.lastIndex;
}

function valueOf(token: string): Json {
  if (token === '{') return new Map();
  if (token === '[') return [];
  if (token[0] === '"') return token.includes('\\') ? (JSON.parse(token) as string) : token.slice(1, -1);
  const keyword = KEYWORDS.get(token);
  return keyword === undefined ? new JsonNumber(token) : keyword;
}

/**
 * Reads a body for a plugin to edit. Libraries such as `lossless-json` keep every digit too, but they recurse, so a
 * deeply nested body overflows the stack, and they build plain objects, which reorder keys such as `"2"`.
 *
 * Undefined for text that is not JSON. `JSON.parse` decides that, so the loop below only has to collect the values.
 * Of a repeated key, the last value counts.
 * For a document that is too large to hold, it throws an error with `refusalStatus`.
 */
export function parseJson(text: string, refusalStatus: 413 | 502 = 413): Json | undefined {
  if (hasTooManyContainers(text)) {
    throw new GatewayError(refusalStatus, refusalStatus, `The body has over ${MAX_CONTAINERS} JSON objects and lists`);
  }
  if (!isValid(text)) return undefined;
  const root: Json[] = [];
  const outer: JsonContainer[] = [];
  let current: JsonContainer = root;
  let key: string | undefined;

  for (let at = 0, end; at < text.length; at = end) {
    const char = text[at]!;
    end = at + 1;
    if (char <= ' ' || char === ',' || char === ':') continue;
    if (char === '}' || char === ']') {
      current = outer.pop()!;
      continue;
    }
    if (char === '"') end = endOfString(text, at);
    else if (char !== '{' && char !== '[') end = endOfScalar(text, at);

    const value = valueOf(text.slice(at, end));
    if (Array.isArray(current)) {
      current.push(value);
    } else if (key === undefined) {
      key = value as string;
    } else {
      current.set(key, value);
      key = undefined;
    }
    if (isContainer(value)) {
      outer.push(current);
      current = value;
    }
  }
  return root[0];
}
