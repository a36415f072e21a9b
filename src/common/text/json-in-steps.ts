import { isObject } from '../../core/model/fields.js';
import type { Work } from '../../core/work.js';

/** A text of this length is parsed in well under a millisecond. */
const BATCH_LENGTH = 16 * 1024;
const [QUOTE, BACKSLASH, COMMA, OPEN_LIST, CLOSE_LIST, OPEN_MAP, CLOSE_MAP] = Buffer.from('"\\,[]{}');

/** The index of the quote that ends the string which begins at `start`, or else an index past the text. */
function endOfString(text: string, start: number): number {
  let at = start + 1;
  while (at < text.length && text.charCodeAt(at) !== QUOTE) at += text.charCodeAt(at) === BACKSLASH ? 2 : 1;
  return at;
}

/** Within a list: the index of the comma that ends the item at `start`, or of the bracket that ends the list. */
function endOfItem(text: string, start: number): number {
  for (let at = start, depth = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) at = endOfString(text, at);
    else if (code === OPEN_LIST || code === OPEN_MAP) depth++;
    else if (code === CLOSE_LIST || code === CLOSE_MAP ? depth-- === 0 : code === COMMA && depth === 0) return at;
  }
  throw new SyntaxError('a list is not closed');
}

function* parseList(text: string, opening: number, batchLength: number): Work<{ items: unknown[]; closing: number }> {
  const items: unknown[] = [];
  for (let start = opening + 1, end = opening; ; yield) {
    end = endOfItem(text, end + 1);
    const isLast = text.charCodeAt(end) !== COMMA;
    if (!isLast && end - start < batchLength) continue;
    const batch = JSON.parse(`[${text.slice(start, end)}]`) as unknown[];
    if (batch.length === 0 && !(isLast && items.length === 0)) throw new SyntaxError('a list lacks an item');
    for (const item of batch) items.push(item);
    if (isLast) return { items, closing: end };
    start = end + 1;
  }
}

/**
 * Gives what `JSON.parse` does, for a text whose bulk is in lists. Each outermost list is parsed a batch of items at
 * a time, and its number stands in for it while the rest is parsed. Throws a `SyntaxError`, which may quote the text.
 */
export function* parseJsonInSteps(text: string, batchLength = BATCH_LENGTH): Work<unknown> {
  if (text.length <= batchLength) return JSON.parse(text) as unknown;
  const lists: unknown[][] = [];
  let outline = '';
  let copied = 0;
  for (let at = 0; at < text.length; at++) {
    if (text.charCodeAt(at) === QUOTE) at = endOfString(text, at);
    if (text.charCodeAt(at) !== OPEN_LIST) continue;
    const { items, closing } = yield* parseList(text, at, batchLength);
    outline += `${text.slice(copied, at)}[${lists.push(items) - 1}`;
    copied = at = closing;
  }
  const withLists = (value: unknown): unknown => {
    if (Array.isArray(value)) return lists[value[0] as number];
    if (!isObject(value)) return value;
    return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, withLists(each)]));
  };
  return withLists(JSON.parse(outline + text.slice(copied)));
}
