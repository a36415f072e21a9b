import type { Entry, Source } from './source.js';

const ESCAPES: Record<string, string> = { t: '\t', n: '\n', r: '\r', f: '\f' };

const unescape = (text: string) =>
  text.replace(/\\(u[0-9a-fA-F]{4}|.)/gs, (_, escaped: string) =>
    escaped.length > 1 ? String.fromCharCode(parseInt(escaped.slice(1), 16)) : (ESCAPES[escaped] ?? escaped),
  );

function continues(line: string): boolean {
  let backslashes = 0;
  while (line[line.length - 1 - backslashes] === '\\') backslashes++;
  return backslashes % 2 === 1;
}

function entryOf(line: string, where: string): Entry {
  let end = 0;
  while (end < line.length && !/[\s=:]/.test(line.charAt(end))) end += line[end] === '\\' ? 2 : 1;
  return { key: unescape(line.slice(0, end)), text: unescape(line.slice(end).replace(/^\s*[=:]?\s*/, '')), where };
}

/** Java's `.properties` format, with Spring's `#---` between documents. */
export function propertiesSources(file: string, text: string): Source[] {
  let document: Entry[] = [];
  const documents = [document];
  const lines = text.split('\n');
  for (let index = 0; index < lines.length; index++) {
    const where = `${file}:${index + 1}`;
    let line = (lines[index] ?? '').trimStart();
    if (/^[#!]---\s*$/.test(line)) documents.push((document = []));
    if (line === '' || /^[#!]/.test(line)) continue;
    let whole = '';
    for (; continues(line); line = (lines[++index] ?? '').trimStart()) whole += line.slice(0, -1);
    document.push(entryOf(whole + line, where));
  }
  return documents;
}
