import { isFieldText, isHeaderName } from './header-list.js';

const isBlank = (code: number): boolean => code === 0x20 || code === 0x09;

/** A field's value without the spaces and tabs around it. `String.trim` would also take 0xA0, a byte of UTF-8 text. */
export function trimValue(text: string, start = 0, end = text.length): string {
  while (start < end && isBlank(text.charCodeAt(start))) start++;
  while (end > start && isBlank(text.charCodeAt(end - 1))) end--;
  return text.slice(start, end);
}

/** Throws on a field that would not stay one field on the wire. The message leaves the value out, as it may be secret. */
export function checkField(name: string, value: string): void {
  if (!isHeaderName(name)) throw new TypeError(`${JSON.stringify(name)} is not a header name`);
  if (!isFieldText(value)) throw new TypeError(`the header ${name} has a character that cannot be sent`);
}

/** Names and values in turn, as the lines of an HTTP/1 head. Throws as `checkField` does. */
export function headerLines(raw: readonly string[]): string {
  let lines = '';
  for (let i = 0; i < raw.length; i += 2) {
    const name = raw[i]!;
    const value = raw[i + 1]!;
    checkField(name, value);
    lines += name + ': ' + value + '\r\n';
  }
  return lines;
}
