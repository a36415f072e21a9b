import { createRequire } from 'node:module';
import type * as Library from 'lossless-json';

export const isJson = (file: string, text = ''): boolean =>
  file.toLowerCase().endsWith('.json') || /^\s*\{\s*"/.test(text);

/** By what stands where the parser stopped. */
const BY_TEXT: [RegExp, string][] = [
  [/^(\/[/*]|#)/, 'JSON has no comments'],
  [/^```/, 'remove the Markdown fence'],
  [/^['\u2018\u2019\u201c\u201d]/, 'put text in straight double quotes'],
  [/^[\xa0\u3000\uff0c\uff1a]/, 'a no-break or full-width character stands for a space, comma or colon'],
];

/** By the parser's message, which is not shown because it quotes the text, and that may be a secret. */
const BY_MESSAGE: [RegExp, string][] = [
  [/^End of string|^Invalid character/, 'a closing quote is missing, or a string holds a line break or a tab'],
  [/reached end of input/, 'the text ends before every bracket is closed'],
  [/^Comma/, 'a comma or a closing bracket is missing'],
  [/^Colon/, 'a colon is missing after a key'],
  [/^(Quoted object key|Array item) expected but got '[\]}]'/, 'remove the comma before the closing bracket'],
  [/^Quoted object key/, 'a key in double quotes is expected'],
  [/^Invalid (escape|unicode)/, 'unknown escape in a string; write a backslash as \\\\'],
  [/^Expected end of input/, 'there is more text after the last closing bracket'],
];

/** Where and why a text is not JSON. Undefined if it is. `JSON.parse` does not always tell the place. */
export function findJsonFault(text: string): { offset: number; advice: string } | undefined {
  const { parse } = createRequire(import.meta.url)('lossless-json') as typeof Library;
  try {
    parse(text, null, { parseNumber: Number, onDuplicateKey: () => undefined });
    return undefined;
  } catch (error) {
    const { message } = error as Error;
    const offset = Number(/at position (\d+)$/.exec(message)?.[1] ?? 0);
    const [, advice = 'a value is expected, and text needs double quotes'] =
      BY_TEXT.find(([pattern]) => pattern.test(text.slice(offset, offset + 3))) ??
      BY_MESSAGE.find(([pattern]) => pattern.test(message)) ??
      [];
    return { offset, advice };
  }
}
